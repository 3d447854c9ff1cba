"""Ball arithmetic over whole domains: a bound from here holds for every x."""
