"""Full-screen presenting, and two models side by side."""
