from functools import cache
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth import password_validation

from surveys.accounts.models import ApiToken, Invitation, Jurisdiction, Role, User
from surveys.common.forms import EditForm, PageForm
from surveys.vocabulary.meters import HIGHEST_DBA, LOWEST_DBA
from surveys.vocabulary.units import Units

PASSWORD_HELP = "At least 10 characters. A few unrelated words work well."
# Strict about the host, which goes into the page's Content-Security-Policy, and the braces, which Leaflet fills in.
TILE_URL = (
    r"(?=.*\{z\})(?=.*\{x\})(?=.*\{-?y\})"
    r"\Ahttps?://(\{s\}\.)?[A-Za-z0-9.-]+(:[0-9]{1,5})?/([^\s{}]|\{([zxr]|-?y)\})*\Z"
)
OPENSTREETMAP = {
    "tile_url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "tile_attribution": "© OpenStreetMap contributors",
}


@cache
def time_zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [(name, name.replace("_", " ")) for name in ["UTC", *names]]


def time_zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(choices=time_zones, initial="UTC", help_text="Times in files are read in this zone.")


class NewAccountForm(PageForm, forms.Form):
    name = forms.CharField(label="Your name", max_length=100, help_text="It appears on the reports you issue.")
    email = forms.EmailField(
        max_length=254,
        help_text="You sign in with it.",
        widget=forms.EmailInput({"autocomplete": "username"}),
    )
    password = forms.CharField(
        strip=False, help_text=PASSWORD_HELP, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )
    again = forms.CharField(
        label="Password again", strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    sections = {"": ["name", "email", "password again"]}

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"].lower()
        if User.objects.filter(email=email).exists():
            raise forms.ValidationError(
                "This email already has an account. Sign in with it instead. If you have forgotten its password, "
                "ask whoever invited you for a password reset link, and then open this invitation again."
            )
        return email

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        user = User(name=self.cleaned_data.get("name", ""), email=self.cleaned_data.get("email", ""))
        password_validation.validate_password(password, user)
        return password

    def clean(self) -> None:
        again = self.cleaned_data.pop("again", None)
        if again and self.cleaned_data.get("password", again) != again:
            self.add_error("again", "The two passwords differ.")


class FirstRunForm(NewAccountForm):
    jurisdiction = forms.CharField(label="Town or agency", max_length=100)
    unit_system = forms.ChoiceField(label="Units", choices=Units.choices())
    time_zone = time_zone_field()
    simulated = forms.BooleanField(
        label="Add a simulated town to explore",
        help_text=(
            "Made-up streets with modern traffic, one with loud weekend nights. They are kept separate from your own "
            "sites."
        ),
        required=False,
        initial=True,
    )
    example = forms.BooleanField(
        label="Add the example of published surveys",
        help_text="The EPA’s 11 sites and other real measurements, also kept separate from your own sites.",
        required=False,
        initial=True,
    )

    sections = {
        "Your account": NewAccountForm.sections[""],
        "Your jurisdiction": ["jurisdiction", "unit_system time_zone", "simulated", "example"],
    }


class JurisdictionForm(EditForm, forms.ModelForm):
    time_zone = time_zone_field()

    sections = {"": ["name", "unit_system time_zone"]}

    class Meta:
        model = Jurisdiction
        fields = ["name", "unit_system", "time_zone"]
        help_texts = {"unit_system": "Reports use Letter paper with US units, and A4 with metric units."}


class SettingsForm(JurisdictionForm):
    loud_dba = forms.FloatField(
        label="A loud vehicle reaches (dB)",
        min_value=LOWEST_DBA,
        max_value=HIGHEST_DBA,
        help_text="A vehicle counts as loud if it reaches this level at 25 ft (7.6 m).",
    )
    tile_url = forms.RegexField(
        TILE_URL,
        label="Address of the tiles",
        required=False,
        max_length=300,
        help_text=(
            f"Leave it empty for no background map. OpenStreetMap’s address is {OPENSTREETMAP['tile_url']}. The map’s "
            "server can see which areas you view."
        ),
        error_messages={"invalid": "Give an http or https address with {z}, {x} and {y} in it."},
    )

    sections = {
        **JurisdictionForm.sections,
        "Results": ["loud_dba"],
        "Map background": ["tile_url", "tile_attribution"],
    }

    class Meta(JurisdictionForm.Meta):
        fields = [*JurisdictionForm.Meta.fields, "loud_dba", "tile_url", "tile_attribution"]
        labels = {"tile_attribution": "Credit to show"}
        help_texts = {
            **JurisdictionForm.Meta.help_texts,
            "tile_attribution": "A web address in the credit is shown as a link named “License”.",
        }

    def clean(self) -> None:
        address = self.cleaned_data.get("tile_url")
        if address and not self.cleaned_data.get("tile_attribution"):
            if address == OPENSTREETMAP["tile_url"]:
                self.cleaned_data.update(OPENSTREETMAP)
            else:
                self.add_error("tile_attribution", "Give the credit that the tiles’ license asks for.")


class ProfileForm(PageForm, forms.ModelForm):
    current_password = forms.CharField(
        required=False,
        strip=False,
        help_text="Needed only if you change your email.",
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    class Meta:
        model = User
        fields = ["name", "email"]

    def clean_current_password(self) -> None:
        """A reset link goes to the email, so a phone that is left signed in must not be enough to change it."""
        changed = self.cleaned_data.get("email", self.instance.email).lower() != self.instance.email
        if changed and not self.instance.check_password(self.cleaned_data["current_password"]):
            raise forms.ValidationError("Give your password to change your email.")


class InvitationForm(PageForm, forms.ModelForm):
    sections = {"": ["invitee role"]}

    class Meta:
        model = Invitation
        fields = ["invitee", "role"]


class TokenForm(PageForm, forms.ModelForm):
    sections = {"": ["name role"]}

    class Meta:
        model = ApiToken
        fields = ["name", "role"]
        help_texts = {"name": "The history shows this name.", "role": "Choose Surveyor if the token will send data."}


class RoleForm(PageForm, forms.Form):
    role = forms.ChoiceField(choices=Role.choices, widget=forms.RadioSelect)


class ConfirmForm(PageForm, forms.Form):
    """No fields: only a button."""
