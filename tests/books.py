"""Graphs in which a few edges carry many of the triangles."""


def book(pages, first=0):
    """One edge whose ends share so many neighbours."""
    spine = first, first + 1
    return [spine] + [(end, first + 2 + page) for end in spine for page in range(pages)]


def shelf(books, pages, first=0):
    return [row for each in range(books) for row in book(pages, first + each * (pages + 2))]


def joined_hubs(degree, shared, first=0):
    """Two hubs that have only some of their neighbours in common."""
    own = range(first + 2 + shared, first + 2 + 2 * degree - shared)
    return book(shared, first) + [(first + leaf % 2, leaf) for leaf in own]
