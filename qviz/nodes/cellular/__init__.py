"""Mobiles that move over cells, and the calls that they carry with them."""
