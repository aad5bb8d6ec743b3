"""Every change to sites, surveys and measurements. Pages and commands write through these, and only these."""
