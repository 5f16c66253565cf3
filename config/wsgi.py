import os

from django.core.wsgi import get_wsgi_application

from apps.operations.wsgi import like_waitress

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = like_waitress(get_wsgi_application())
