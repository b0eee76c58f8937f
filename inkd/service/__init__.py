"""The service: jobs, schedules, the HTTP API, the status page and notifications."""
