"""What everything uses: errors, array types, kernels, files, tables and options."""
