"""How a model's nodes connect, and which jobs can reach which nodes."""
