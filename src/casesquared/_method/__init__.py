"""What is computed: a file or a folder for each heading of docs/method.md, under that heading's name."""
