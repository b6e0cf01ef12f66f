"""Direction factors: the wind in each sector, and factors for the country and for a site."""
