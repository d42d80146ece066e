"""Series that are downloaded from a provider, when a user asks for one."""
