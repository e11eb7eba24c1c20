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

_GIVEN = """
Aaliyah Abel Ada Adrián Aiko Alba Aldo Alice Amara Amir Ana Anders André Anika Anton Arjun Arlo Asha Astrid Aya
Basil Bea Beatriz Ben Bilal Björn Bruno Caleb Camille Cara Carlos Cecilia Cedric Chiara Chloé Clara Colm Cyrus Dalia
Damon Dara Darius Dev Devika Diego Dina Dmitri Ebru Edith Efua Elena Eli Elsa Emeka Emil Enzo Erin Esther Eva Ezra
Farah Fatima Felix Femi Finn Fiona Flora François Freya Gabriel Gael Gemma Gideon Gita Greta Gus Hadiza Hal Hamid
Harriet Helga Henri Hugo Ida Idris Ilse Imani Imran Inês Ira Iris Isaac Ivan Ivy Jade Jamal Jasmine Javier Joel
Jonas Jorge Josefa Joy Jules Jun Kai Kamala Kara Karim Keira Kenji Kofi Lara Lars Layla Leila Lena Leo Levi Lila
Linnéa Luca Lucas Luz Mabel Magnus Malik Mara Marek Marta Mateo Max Mei Milan Mina Miriam Musa Nadia Naomi Neha
Nikhil Nils Nina Noah Nora Odile Olivia Olu Omar Oscar Otto Pablo Paloma Petra Pia Quinn Rafael Rania Ravi Reza Rhea
Rita Rohan Rosa Rui Ruth Sam Samir Sanna Selma Seth Simone Sina Sofia Sven Søren Talia Tariq Tessa Theo Tomoko Tove
Ugo Uma Vera Victor Vikram Wanda Wei Will Xavier Yara Yasmin Yuki Yusuf Zane Zara Zoë Łucja
""".split()
_FAMILY = """
Abara Achterberg Adeyemi Alvarado Andersson Ashworth Baptiste Barros Bellamy Bergström Bhatt Calloway Castellanos
Chaudhry Dahl Delacroix Dimitrov Donnelly Ekwueme Eriksen Faulkner Ferreira Fontaine Gallagher García Halvorsen
Hartmann Hoang Ibarra Iyer Jankowski Kaplan Kariuki Kowalczyk Kuznetsova Laurent Lindgren Maalouf Marchetti Mbeki
Mendoza Moreau Müller Nakamura Navarro Nguyễn Novák O'Rourke Okonkwo Oyelaran Pellegrini Petrov Quiroga Rahimi
Rasmussen Rodríguez Rosenthal Saarinen Sandoval Schreiber Shimizu Sokolov Takahashi Thornton Underwood Valdés Varga
Venkatesan Whitfield Yamamoto Yıldız Zhang
""".split()
_STEMS = """
Alderfen Basaltine Brindlecove Cindermoor Copperwren Driftmere Emberlyn Fennowick Glimmerton Harrowgale Ironvetch
Junipeak Kelpford Lumenreed Marrowby Nettlecombe Orrisvale Pebblestow Quillmont Rushlight Saltmarrow Tallowmere
Umberfield Vellumby Wickerdown Yarrowick
""".split()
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
