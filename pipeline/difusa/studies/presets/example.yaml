# What `difusa init DIR` lays over the defaults. Both data sets come in installed packages.
downloads: [graz, system_50]
stations:
  graz: {from_catalogue: graz, title: Graz}
plants:
  system_50: {from_catalogue: system_50}
