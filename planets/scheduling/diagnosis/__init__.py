"""Why a job does not fit."""
