# An x86-64 Linux machine's own compiler, which needs no settings.
