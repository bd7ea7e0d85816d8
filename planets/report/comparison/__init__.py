"""Plans side by side: what-ifs against their unchanged week, and district beside district."""
