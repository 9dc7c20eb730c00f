"""FX contracts and their events. The only writer of a contract's balance."""
