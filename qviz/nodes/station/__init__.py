"""Stations and trunks: waiting jobs, servers, and the rules that join them."""
