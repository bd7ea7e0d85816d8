"""What the search may not choose: the past, the outages under way, and the response to each fault."""
