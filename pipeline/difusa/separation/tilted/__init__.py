"""What a tilted sensor tells of GHI, DHI and DNI: alone, or beside a level one."""
