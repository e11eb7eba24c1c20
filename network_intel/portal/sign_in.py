from typing import Any, cast

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_safe

from contacts.access import seats_of
from contacts.credentials import redeem_sign_in_secret
from contacts.models import User
from network_intel.portal.base import go_to
from network_intel.portal.errors import error_response
from network_intel.rates import seconds_to_wait

ATTEMPTS = 10
ATTEMPT_PERIOD_SECONDS = 300


class SignInForm(AuthenticationForm):
    error_messages = {"invalid_login": "That address and password do not match.", "inactive": "This account is closed."}


class SignIn(LoginView):
    template_name = "sign_in.html"
    form_class = SignInForm

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # As the form reads it, so that other spellings of one address share its count.
        address = str(SignInForm.base_fields["username"].to_python(request.POST.get("username", "")[:300])).lower()
        if seconds := seconds_to_wait(f"sign-in:{address}", ATTEMPTS, ATTEMPT_PERIOD_SECONDS):
            response = error_response(request, 429, f"Too many attempts. Try again in {seconds} seconds.")
            response["Retry-After"] = seconds
            return response
        return super().post(request, *args, **kwargs)


@login_not_required
@require_GET
def sign_in_by_link(request: HttpRequest) -> HttpResponse:
    if user := redeem_sign_in_secret(request.GET.get("token", "")):
        login(request, user)
        # Whoever has just shown a link may set a new password without the old one.
        request.session["came_by_link"] = True
        named = [seat for seat in seats_of(user) if seat.collection.slug == request.GET.get("collection")]
        return go_to("contacts", named[0]) if named else redirect("home")
    return render(request, "sign_in.html", {"link_is_spent": True}, status=400)


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    seat = seats_of(cast(User, request.user)).order_by("-id").first()
    return go_to("contacts", seat) if seat else render(request, "no_collection.html")
