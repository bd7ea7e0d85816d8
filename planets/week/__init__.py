"""The week as data: jobs, resources, calendar and settings."""
