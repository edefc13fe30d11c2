"""A plan as files and sentences. Each format has a module, so that only its library is loaded."""
