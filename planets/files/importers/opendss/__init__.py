"""OpenDSS models. A model is a script, so its harmless lines are run by the engine, in a process of its own."""
