"""Where figures go, and the lines between them."""
