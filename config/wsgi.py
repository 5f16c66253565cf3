import os

from django.core.wsgi import get_wsgi_application

from apps.operations.wsgi import for_either_server

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = for_either_server(get_wsgi_application())
