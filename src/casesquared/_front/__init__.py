"""The front ends. Each turns the user's choices into a plan, and shows the document."""
