"""Users, jurisdictions, roles and invitations."""
