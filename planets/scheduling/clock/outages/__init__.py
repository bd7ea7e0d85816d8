"""One outage at a time: its switch states, its steps, and how soon after each other they can be done."""
