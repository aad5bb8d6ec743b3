"""Every change to the records of this app. Each takes keywords, and raises `Refused` having changed nothing."""
