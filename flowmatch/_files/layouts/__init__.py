"""Stage 3: from columns with meanings to a network, and back."""
