"""What every layer needs: errors, SQL text, options, and safe file writing."""
