"""The long term: a long series adapted to the site, its exceedance levels and typical years."""
