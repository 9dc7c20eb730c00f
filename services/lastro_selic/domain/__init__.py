"""The rules, as pure functions: no I/O, protobuf or clock."""
