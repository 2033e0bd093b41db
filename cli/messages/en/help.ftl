### The English help is in the code, beside each argument, and the parser words its own errors.
