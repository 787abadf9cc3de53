"""One module for each command. It has the command's name, as has the function or group that it defines."""
