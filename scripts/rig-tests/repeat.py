"""repeat.py COUNT COMMAND: sends a command to $ICTUS_SOCKET so many times, and prints the answers."""

import os
import socket
import sys

with socket.socket(socket.AF_UNIX) as connection:
    connection.connect(os.environ["ICTUS_SOCKET"])
    answers = connection.makefile()
    for _ in range(int(sys.argv[1])):
        connection.sendall(f"{sys.argv[2]}\n".encode())
        print(answers.readline(), end="")
