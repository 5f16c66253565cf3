"""Saves a reading to a project, through the services of the apps that own each part."""
