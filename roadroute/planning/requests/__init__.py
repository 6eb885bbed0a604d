"""What the user asks for, checked in full before anything is downloaded."""
