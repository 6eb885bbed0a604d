"""Lists as shops, contact books and route planners export them."""

import datetime as dt
from pathlib import Path

import pytest

from roadroute.errors import InputError
from roadroute.planning.requests.request import make_request
from roadroute.settings import Settings
from roadroute.stops.reading import read_stops

DEPOT = "Yard Lane 1"
SHOPIFY = """\
Name,Email,Financial Status,Paid at,Fulfillment Status,Currency,Subtotal,Shipping,Taxes,Total,\
Shipping Method,Created at,Lineitem quantity,Lineitem name,Billing Name,Billing Street,Billing Address1,\
Billing Address2,Billing Company,Billing City,Billing Zip,Billing Province,Billing Country,Shipping Name,\
Shipping Street,Shipping Address1,Shipping Address2,Shipping Company,Shipping City,Shipping Zip,\
Shipping Province,Shipping Country,Notes,Cancelled at,Vendor,Location,Id,Tags,Source,Duties,Tax 1 Name
#1001,a@example.com,paid,2027-02-26 10:15:00 -0500,unfulfilled,USD,20,5,0,25,Local,2027-02-26 10:14:00 -0500,\
2,Tea,Acme,Bank Road 9,Bank Road 9,,,Bigtown,'09999,MA,US,Acme,"Oak Street 4, Unit 2",Oak Street 4,Unit 2,,\
Smalltown,'02134-1234,MA,US,,,Shop,Main shop,51,,web,,
#1001,a@example.com,,,,,,,,,,2027-02-26 10:14:00 -0500,1,Mug,,,,,,,,,,,,,,,,,,,,,Shop,,,,,,
#1002,b@example.com,refunded,,unfulfilled,USD,9,0,0,9,,2027-02-27 09:00:00 -0500,1,Tea,Bolt,Elm Street 6,\
Elm Street 6,,,Smalltown,'02135,MA,US,,,,,,,,,,,,Shop,,52,,web,,
#1003,c@example.com,paid,,unfulfilled,USD,9,0,0,9,,2027-02-27 09:30:00 -0500,1,Gift card,,,,,,,,,,,,,,,,,,,,,\
Shop,,53,,web,,
"""
WOOCOMMERCE = """\
Order Number,Order Status,Order Date,Company (Billing),Address 1&2 (Billing),City (Billing),\
Postcode (Billing),First Name (Shipping),Last Name (Shipping),Address 1&2 (Shipping),City (Shipping),\
Postcode (Shipping),SKU,Item Name,Quantity
71,Processing,2027-02-26 10:14,Acme,Bank Road 9,Bigtown,9999,Test,Buyer,Oak Street 4,Smalltown,2134,T,Tea,2
71,Processing,2027-02-26 10:14,Acme,Bank Road 9,Bigtown,9999,Test,Buyer,Oak Street 4,Smalltown,2134,M,Mug,3
72,Processing,2027-02-27 09:00,Bolt,Elm Street 6,Smalltown,2135,,,,,,T,Tea,1
"""
OUTLOOK = """\
Title,First Name,Middle Name,Last Name,Suffix,Company,Department,Job Title,Business Street,Business Street 2,\
Business City,Business State,Business Postal Code,Business Country/Region,Home Street,Home Street 2,\
Home City,Home Postal Code,Other Street,Other City,Pager,Account,Anniversary,Birthday,Categories,Children,\
E-mail Address,E-mail 2 Address,Gender,Initials,Language,Location,Mileage,Notes,Office Location,Priority,\
Private,Referred By,Spouse,User 1,Web Page
Dr,Test,,One,,Acme,,,Oak Street 4,,Smalltown,,2134,,Hill Road 2,,Bigtown,9999,,,,,0/0/00,0/0/00,,,\
a@example.com,,Unspecified,,,Upstairs,,,,Normal,False,,,,
Ms,Test,,Two,,,,,,,,,,,Elm Street 6,,Smalltown,2135,,,,,0/0/00,0/0/00,,,,,Unspecified,,,,,,,Normal,False,,,,
Mr,Test,,Three,,,,,,,,,,,,,,,,,,,0/0/00,0/0/00,,,c@example.com,,Unspecified,,,,,,,Normal,False,,,,
"""
GOOGLE = """\
First Name,Last Name,Organization Name,Labels,E-mail 1 - Value,Address 1 - Label,Address 1 - Formatted,\
Address 1 - Street,Address 1 - City,Address 1 - PO Box,Address 1 - Postal Code
,,Acme,* myContacts,,Work,"Oak Street 4
2134 Smalltown",Oak Street 4,Smalltown,,2134
Test,Two,,* myContacts,,Home,"Elm Street 6
2135 Smalltown",Elm Street 6,Smalltown,,2135
Test,Three,,* myContacts,c@example.com,,,,,,
"""
OAK, ELM = "Oak Street 4, 2134 Smalltown", "Elm Street 6, 2135 Smalltown"


def read(text, **settings):
    Path("list.csv").write_text(text, encoding="utf-8")
    return read_stops("list.csv", Settings(**settings))


def request(text, **settings):
    return make_request(read(text, **settings), Settings(**settings))


def addresses(listed):
    return [stop.address for stop in listed.stops]


def said(listed):
    return " ".join(listed.warnings)


@pytest.mark.parametrize(("header", "field"), [("Group", "group"), ("Profit", "prize"), ("Score", "prize")])
def test_an_everyday_header_leaves_no_stop_out_in_silence(header, field):
    text = f"Address,{header}\nOak Street 4,7\nElm Street 6,7\n"
    day, plan = read(text, minimize="day"), read(text)
    assert not any(getattr(stop, field) for stop in day.stops)
    assert f"--column '{field}={header}'" in said(day)
    assert all(getattr(stop, field) for stop in plan.stops)
    assert f"--column 'other={header}'" in said(plan)
    named = read(text, minimize="day", columns={field: header})
    assert all(getattr(stop, field) for stop in named.stops)
    assert not named.warnings


def test_one_of_and_prize_count_in_a_day():
    listed = read("Address,One of,Prize\nOak Street 4,pumps,7\n", minimize="day")
    assert (listed.stops[0].group, listed.stops[0].prize, listed.warnings) == ("pumps", 7, ())


@pytest.mark.parametrize(
    "header",
    [
        "Address,Shipping Address",
        "Address,Delivery Address",
        "Bill To Address,Ship-to address",
        "billing_address_1,shipping_address_1",
        "Rechnungsadresse,Lieferadresse",
        "Address (Billing),Address (Shipping)",
    ],
)
def test_the_shipping_address_is_served_where_there_is_one(header):
    listed = read(f"Order,{header}\n1,Bank Road 9,Oak Street 4\n2,Elm Street 6,\n")
    billing, shipping = header.split(",")
    assert addresses(listed) == ["Oak Street 4", "Elm Street 6"]
    assert f"{shipping!r} in row 2; {billing!r} in row 3" in said(listed)
    assert listed.columns["address"] == shipping


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Street,House no,Zip\nOak Street,4.0,2134.0", ["Oak Street 4, 2134"]),
        ("Address,Delivery\nOak Street 4,Leave at door 2", ["Oak Street 4"]),
        ("Address,Shipping Address\nOak Street 4,Same as billing", ["Oak Street 4"]),
        ("Street,No,Billing Address\nOak Street,4,Bank Road 9", ["Oak Street 4"]),
        (
            "Street,No,Shipping Street,Shipping No\nOak Street,4,,\nBank Road,9,Elm Street,6",
            ["Oak Street 4", "Elm Street 6"],
        ),
        ("First Name,Home Street,Home City\nOne,Oak Street 4,Town\nTwo,,", ["Oak Street 4, Town"]),
        ("Name,Shipping Street,Lineitem name\n#1,Oak Street 4,Tea\n#1,,Mug\n#2,,Card", ["Oak Street 4"]),
    ],
)
def test_what_counts_as_an_address(text, expected):
    assert addresses(read(text)) == expected


def test_the_billing_town_is_not_lent_to_the_shipping_address():
    text = "Address,City,Shipping Address\nBank Road 9,Bigtown,Oak Street 4\nElm Street 6,Town,Elm Street 6\n"
    assert addresses(read(text)) == ["Oak Street 4", "Elm Street 6, Town"]
    assert addresses(read(text, columns={"address": "Address"}))[0] == "Bank Road 9, Bigtown"


@pytest.mark.parametrize(
    "header",
    ["Pickup Address,Dropoff Address", "Pick-up,Drop-off", "Collection Address,Delivery Address",
     "From Address,To Address", "pickupAddress,deliveryAddress"],
)  # fmt: skip
@pytest.mark.parametrize("depot", [DEPOT, None])
def test_a_row_with_two_ends_is_a_shipment(header, depot):
    rows = "Oak Street 4,Elm Street 6,8,9-12\nOak Street 4,Elm Street 6,3,\n"
    found = request(f"{header},kg,Window\n{rows}", depot=depot, capacity="20kg")
    assert addresses(found) == ["Oak Street 4", "Elm Street 6"] * 2
    assert [(o.deliver_to, o.demands) for o in found.orders] == [
        (1, (8,)),
        (None, (0,)),
        (3, (3,)),
        (None, (0,)),
    ]
    assert [stop.windows for stop in found.stops[:2]] == [(), ((32400, 43200),)]
    assert found.depots[0].address == (depot or "Oak Street 4")
    assert "is a shipment" in said(found)


def test_each_end_of_a_shipment_has_its_own_position_and_window():
    header = "pickup_lat,pickup_lng,pickup_window,dropoff_lat,dropoff_lng,dropoff_window"
    stops = read(f"{header}\n47.1,9.5,8-9,47.2,9.6,10-11\n").stops
    assert [(s.lat, s.lon, s.windows) for s in stops] == [
        (47.1, 9.5, ((28800, 32400),)),
        (47.2, 9.6, ((36000, 39600),)),
    ]


def test_a_located_shipment_has_a_row_for_each_end():
    rows = "Oak Street 4,Elm Street 6,pickup\nOak Street 4,Elm Street 6,drop-off\n"
    stops = read(f"Pickup Address,Dropoff Address,shipment_end\n{rows}").stops
    assert [(stop.row, stop.address) for stop in stops] == [(2, "Oak Street 4"), (3, "Elm Street 6")]


def test_shopify_gives_a_stop_for_each_order():
    listed = read(SHOPIFY)
    assert [(stop.name, stop.address) for stop in listed.stops] == [
        ("#1001 Acme", "Oak Street 4, Unit 2, 02134-1234 Smalltown, MA, US"),
        ("#1002 Bolt", "Elm Street 6, 02135 Smalltown, MA, US"),
    ]
    assert listed.stops[0].source["Lineitem name"] == "Tea; Mug"
    for words in ("4 rows make 3", "want of an address: row 5", "planned too: row 4"):
        assert words in said(listed)


def test_woocommerce_adds_up_an_order():
    found = request(WOOCOMMERCE, depot=DEPOT)
    assert [(s.name, s.address, s.demand) for s in found.stops] == [
        ("71 Test Buyer", OAK, 5),
        ("72 Bolt", ELM, 1),
    ]
    assert "no depot" not in said(found)
    assert "no depot, so the day starts at row 2" in said(request(WOOCOMMERCE))


def test_a_plain_list_keeps_the_rows_that_repeat_an_address():
    listed = read("Order,Address,Item,Qty\n1,Oak Street 4,Tea,1\n1,Oak Street 4,Mug,2\n1,,Pot,4\n")
    assert [stop.demand for stop in listed.stops] == [1, 6]


@pytest.mark.parametrize("text", [OUTLOOK, GOOGLE], ids=["Outlook", "Google"])
def test_contacts(text):
    listed = read(text)
    assert [(stop.name, stop.address) for stop in listed.stops] == [("Acme", OAK), ("Test Two", ELM)]
    assert "want of an address" in said(listed)


def _epoch_ms(hour):
    return int(dt.datetime(2027, 3, 1, hour).timestamp() * 1000)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time window from,Time window to,Duration", "9:00,12:00,5"),
        ("TW from,TW to,Duration (min)", "09:00,12:00,5"),
        ("Time Window 1 Start,Time Window 1 End,Service Time", "32400,43200,5"),
        ("completeAfter,completeBefore,serviceTime", f"{_epoch_ms(9)},{_epoch_ms(12)},5"),
        ("completeAfter,completeBefore,serviceTime", "03/01/2027 9:00 AM,03/01/2027 12:00 PM,5"),
        ("Earliest time,Latest time,Time at stop", "9:00,12:00,5"),
        ("Start,End,Duration (seconds)", "9:00,12:00,300"),
    ],
)
def test_the_windows_of_route_planners(header, cells):
    (stop,) = read(f"Address_Line1,{header}\nOak Street 4,{cells}\n").stops
    assert (stop.windows, stop.service) == (((32400, 43200),), 5)


@pytest.mark.parametrize("header", ["address_id", "AddressID", "Address No", "latitude_id", "id_address"])
def test_a_column_about_an_address_is_carried_through(header):
    (stop,) = read(f"{header},address\n17,Oak Street 4\n").stops
    assert (stop.address, stop.source[header]) == ("Oak Street 4", "17")


def test_the_encoding_holds_for_the_vehicles_file():
    Path("vans.csv").write_bytes("name,capacity\n货车一,5\n货车二,5\n".encode("gbk"))
    found = request("address\nOak Street 4\nElm Street 6\n", vehicles="vans.csv", encoding="gbk")
    assert [vehicle.name for vehicle in found.vehicles] == ["货车一", "货车二"]


@pytest.mark.parametrize(("header", "capacity"), [("demand", 9), ("kg", "9kg")])
@pytest.mark.parametrize("minus", ["-", "−"])
def test_a_negative_demand_is_shown_the_way(header, capacity, minus):
    with pytest.raises(InputError, match=r"row 3.*deliver_to.*collect"):
        request(f"address,{header}\nOak Street 4,8\nElm Street 6,{minus}8\n", capacity=capacity, depot=DEPOT)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%d %b %Y"])
def test_a_list_of_many_dates(form):
    days = [dt.date(2027, 3, 1) + dt.timedelta(n) for n in range(49)]
    text = f"address,date\n{DEPOT},\n" + "".join(
        f"Oak Street {n},{day:{form}}\n" for n, day in enumerate(days, 1)
    )
    (warning,) = read(text).warnings
    assert "49 dates" in warning
    assert "--date" in warning
    assert len(warning) < 220
    listed = read(text, date="2027-03-04")
    assert addresses(listed) == [DEPOT, "Oak Street 4"]
    assert "left out 48" in said(listed)
    with pytest.raises(InputError, match="No row is dated 2027-08-20"):
        read(text, date="2027-08-20")


def test_a_date_is_also_that_of_a_window_or_a_weekday():
    text = "address,opens,day\nA 1,2027-03-01 9:00,\nB 2,2027-03-02 9:00,\nC 3,,Monday\nD 4,,Tue\n"
    assert addresses(read(text, date="2027-03-01")) == ["A 1", "C 3"]


def test_a_date_that_could_be_either_is_refused():
    with pytest.raises(InputError, match="day or the month"):
        read("address,date\nA 1,03/04/2027\nB 2,04/03/2027\n", date="2027-03-04")
