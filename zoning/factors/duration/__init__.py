"""How long a load lies: the frequent value ψ1, and snow through the winter as a random process."""
