"""The demo's fictional team, companies and people. Every address is under .example, which nobody can register."""

from dataclasses import dataclass
from itertools import product
from random import Random

from contacts.profiles import Place
from contacts.text import words

TEAM_DOMAIN = "larkspur.example"
TEAM = [
    "Maya Okafor",
    "Daniel Reyes",
    "Priya Raman",
    "Tomás Lindqvist",
    "Hana Sato",
    "Elias Brandt",
    "Noor Haddad",
    "Grace Whitlock",
]
PEOPLE = 2000

_GIVEN = [
    "Aaliyah",
    "Adrián",
    "Aiko",
    "Amara",
    "Anders",
    "Anika",
    "Arjun",
    "Astrid",
    "Beatriz",
    "Ben",
    "Camille",
    "Carlos",
    "Chiara",
    "Chloé",
    "Dara",
    "Darius",
    "Devika",
    "Diego",
    "Ebru",
    "Elena",
    "Emeka",
    "Emil",
    "Esther",
    "Farah",
    "Felix",
    "Fiona",
    "François",
    "Gabriel",
    "Greta",
    "Hamid",
    "Hugo",
    "Imani",
    "Inês",
    "Isaac",
    "Ivy",
    "Jamal",
    "Jasmine",
    "Jonas",
    "Josefa",
    "Jun",
    "Kai",
    "Kamala",
    "Kenji",
    "Lara",
    "Leila",
    "Leo",
    "Linnéa",
    "Lucas",
    "Łucja",
    "Malik",
    "Marta",
    "Mateo",
    "Mei",
    "Milan",
    "Miriam",
    "Nadia",
    "Naomi",
    "Nikhil",
    "Olivia",
    "Omar",
    "Oscar",
    "Paloma",
    "Quinn",
    "Rafael",
    "Rania",
    "Rohan",
    "Rosa",
    "Ruth",
    "Samir",
    "Sanna",
    "Simone",
    "Sofia",
    "Søren",
    "Tariq",
    "Tessa",
    "Theo",
    "Uma",
    "Victor",
    "Wei",
    "Yara",
    "Yusuf",
    "Zoë",
]
_FAMILY = [
    "Abara",
    "Achterberg",
    "Adeyemi",
    "Alvarado",
    "Andersson",
    "Ashworth",
    "Baptiste",
    "Barros",
    "Bellamy",
    "Bergström",
    "Bhatt",
    "Calloway",
    "Castellanos",
    "Chaudhry",
    "Dahl",
    "Delacroix",
    "Dimitrov",
    "Donnelly",
    "Ekwueme",
    "Eriksen",
    "Faulkner",
    "Ferreira",
    "Fontaine",
    "Gallagher",
    "García",
    "Halvorsen",
    "Hartmann",
    "Hoang",
    "Ibarra",
    "Iyer",
    "Jankowski",
    "Kaplan",
    "Kariuki",
    "Kowalczyk",
    "Kuznetsova",
    "Laurent",
    "Lindgren",
    "Maalouf",
    "Marchetti",
    "Mbeki",
    "Mendoza",
    "Moreau",
    "Müller",
    "Nakamura",
    "Navarro",
    "Nguyễn",
    "Novák",
    "O'Rourke",
    "Okonkwo",
    "Oyelaran",
    "Pellegrini",
    "Petrov",
    "Quiroga",
    "Rahimi",
    "Rasmussen",
    "Rodríguez",
    "Rosenthal",
    "Saarinen",
    "Sandoval",
    "Schreiber",
    "Shimizu",
    "Sokolov",
    "Takahashi",
    "Thornton",
    "Underwood",
    "Valdés",
    "Varga",
    "Venkatesan",
    "Whitfield",
    "Yamamoto",
    "Yıldız",
    "Zhang",
]
_STEMS = [
    "Alderfen",
    "Basaltine",
    "Brindlecove",
    "Cindermoor",
    "Copperwren",
    "Driftmere",
    "Emberlyn",
    "Fennowick",
    "Glimmerton",
    "Harrowgale",
    "Ironvetch",
    "Junipeak",
    "Kelpford",
    "Lumenreed",
    "Marrowby",
    "Nettlecombe",
    "Orrisvale",
    "Pebblestow",
    "Quillmont",
    "Rushlight",
    "Saltmarrow",
    "Tallowmere",
    "Umberfield",
    "Vellumby",
    "Wickerdown",
    "Yarrowick",
]
_TRADES = ["Robotics", "Health", "Labs", "Energy", "Logistics", "Analytics", "Capital"]
# Each stage with its range of staff.
_STAGES = [("Seed", 4, 20), ("Series A", 15, 60), ("Series B", 50, 220), ("Series C", 200, 700), ("Public", 900, 9000)]
_TITLES = [
    *("CEO", "Co-founder", "CTO", "CFO", "COO", "VP Engineering", "VP Sales", "Head of Product", "Head of People"),
    *("Staff Engineer", "Product Manager", "Data Scientist", "Design Lead", "General Counsel", "Marketing Director"),
]
_INVESTOR_TITLES = ["Partner", "General Partner", "Principal", "Associate", "Operating Partner"]


@dataclass(frozen=True)
class Person:
    name: str
    email: str
    company: Place
    title: str
    linkedin_url: str


def address(name: str, domain: str) -> str:
    return f"{'.'.join(words(name.replace(chr(39), '')))}@{domain}"


def invent_people(random: Random) -> list[Person]:
    companies = [_company(stem, trade, random) for stem, trade in product(_STEMS, _TRADES)]
    weights = [(company.size or 0) ** 0.4 for company in companies]
    people = []
    for given, family in random.sample(list(product(_GIVEN, _FAMILY)), PEOPLE):
        name = f"{given} {family}"
        [company] = random.choices(companies, weights)
        title = random.choice(_TITLES if company.stage else _INVESTOR_TITLES)
        profile = f"https://www.linkedin.com/in/fictional-demo-{'-'.join(words(name))}"
        people.append(Person(name, address(name, company.domain), company, title, profile))
    return people


def _company(stem: str, trade: str, random: Random) -> Place:
    stage, fewest, most = ("", 8, 40) if trade == "Capital" else random.choice(_STAGES)
    return Place(f"{stem} {trade}", f"{stem}-{trade}.example".lower(), random.randint(fewest, most), stage)
