"""The list's baseline, as a WSGI application: one DRF view that reads 50 rollups by index, with nobody signed in."""

from django.conf import settings
from django.urls import clear_url_caches, path

from network_intel.wsgi import application

# Only once Django is set up.
from rest_framework.request import Request  # isort: skip
from rest_framework.response import Response  # isort: skip
from rest_framework.views import APIView  # isort: skip

from reachability.models import ContactRelationshipRollup  # isort: skip

__all__ = ["application"]


class Rows(APIView):
    authentication_classes = permission_classes = throttle_classes = ()

    def get(self, request: Request, first: int) -> Response:
        return Response(
            list(ContactRelationshipRollup.objects.filter(contact_id__gte=first).order_by("contact_id").values()[:50])
        )


urlpatterns = [path("rows/<int:first>", Rows.as_view())]
settings.ROOT_URLCONF = __name__
clear_url_caches()
