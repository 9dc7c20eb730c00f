"""The security header that a message has on the network (Manual de Segurança do SFN, chapter 5, at second hand)."""
