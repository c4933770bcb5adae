using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Tests.Fleets;

public class SystemsSectionTests
{
    [Fact]
    public void A_system_is_a_name_or_has_attributes()
    {
        Fleet fleet = Read(
            "works",
            "{name: mill, attributes: {site: coast, kw: 75}}",
            "{name: quay, attributes: {Site: ' inland '}}",
            "{name: 7}"
        );

        Assert.Equal(["7", "mill", "quay", "works"], fleet.Systems.Order(StringComparer.Ordinal));
        Assert.Equal(
            [new("mill", "kw", "75"), new("mill", "site", "coast"), new("quay", "site", "inland")],
            fleet.Attributes.Values
        );
    }

    [Theory]
    [InlineData("{attributes: {kw: 1}}", ": the key 'name' is missing")]
    [InlineData("{name: mill}", ".name: the system 'mill' is described twice")]
    [InlineData("{name: quay, site: coast}", ".site: unknown key; the keys here are name, components")]
    [InlineData(
        "{name: quay, duty: 3}",
        ".duty: '3' is not a whole number from 0 to 2, the number of components of 'quay'"
    )]
    [InlineData("{name: quay, components: [b], duty: 2}", ".duty: '2' is not a whole number from 0 to 1")]
    [InlineData("{name: quay, components: [b], failsAt: 2}", ".failsAt: '2' is not a whole number from 1 to 1")]
    [InlineData("{name: quay, components: [a, c]}", ".components[1]: the fleet has no position 'c'")]
    [InlineData("{name: quay, components: [a, A]}", ".components[1]: 'A' is listed twice")]
    [InlineData("{name: quay, components: 3}", ".components: '3' is not a whole number from 1 to 2")]
    [InlineData("{name: quay, components: []}", ".components: at least one is needed")]
    [InlineData("{name: quay, consequence: 0}", ".consequence: '0' is not a number above 0")]
    [InlineData("{name: quay, since: soon}", ".since: 'soon' is not a time")]
    [InlineData("{name: quay, components: [a], tags: {b: T1}}", ".tags.b: 'b' is not among the components of 'quay'")]
    [InlineData("{name: quay, tags: {a: T1, b: t1}}", ".tags.b: the tag 't1' is given twice")]
    [InlineData("{name: quay, tags: {a: Mill}}", ".tags.a: 'mill' is the name of a system too")]
    [InlineData("{name: quay, attributes: [coast]}", ".attributes: keys and values are needed")]
    [InlineData("{name: quay, attributes: {site: [a, b]}}", ".attributes.site: one value is needed")]
    [InlineData("{name: quay, attributes: {site: ''}}", ".attributes.site: the name '' is empty")]
    [InlineData("{name: quay, attributes: {kw: 7,5}}", ".attributes.5: a value is needed")]
    [InlineData("{name: quay, attributes: {kw: 1, KW: 2}}", ".attributes.KW: the attribute is given twice")]
    public void A_fault_names_the_file_the_line_and_the_key(string entry, string message)
    {
        InputException fault = Assert.Throws<InputException>(() => Read("{name: mill}", entry));

        Assert.StartsWith($"f.yaml, line 7: fleets[0].systems[1]{message}", fault.Message);
    }

    [Theory]
    [InlineData("duty: 4", "duty: '4' is not a whole number from 0 to 3")]
    [InlineData("turns: random", "turns: 'random' is not one of even, order, reported")]
    [InlineData("dormancy: 1.5", "dormancy: '1.5' is not a number from 0 to 1")]
    [InlineData(
        "failsAt: 2, systems: [{name: x, failsAt: 3}]",
        "systems[0].failsAt: '3' is not a whole number from 1 to 2, the fleet's failsAt"
    )]
    [InlineData(
        "systems: [{name: x, since: 2026-01-01}, y]",
        "systems: listed systems need 'since', the time from which they count, and 'y' has none"
    )]
    [InlineData("since: 2026-01-01, systems: nowhere.csv", "systems: there is no register nowhere.csv")]
    public void An_impossible_design_names_the_file_the_line_and_the_key(string keys, string message) =>
        Assert.StartsWith(
            $"fleets.yaml, line 1: fleets[0].{message}",
            Assert.Throws<InputException>(() => Sample.Pumps(keys)).Message
        );

    [Fact]
    public void A_system_takes_from_its_fleet_what_it_does_not_state_as_far_as_its_size_allows()
    {
        Fleet fleet = Sample
            .Pumps(
                "duty: 2, turns: order, consequence: 2, since: 2026-01-01, systems: [whole, {name: lone, "
                    + "components: [c]}, "
                    + "{name: pair, components: [b, a], duty: 1, consequence: 5}, {name: same, components: 3}]"
            )
            .Choose(null);
        string Show(string system) =>
            fleet.DesignOf(system) is var design
                ? $"{string.Join(' ', design.LineUp)}, {design.FailsAt}, {design.Duty}, {design.Turns}, "
                    + $"{fleet.ConsequenceOf(system)}"
                : "";

        Assert.Equal("0 1 2, 3, 2, Order, 2", Show("whole"));
        Assert.Equal("2, 1, 1, Order, 2", Show("lone"));
        Assert.Equal("1 0, 2, 1, Order, 5", Show("pair"));
        Assert.Same(fleet.Design, fleet.DesignOf("same"));
    }

    [Fact]
    public void Values_that_differ_only_in_case_or_Unicode_form_are_one()
    {
        Fleet fleet = Read(WithValues("K\u00fcste", "ku\u0308ste", "inland"));

        Assert.Equal(["K\u00fcste", "K\u00fcste", "inland"], fleet.Attributes.Values.Select(value => value.Value));
    }

    [Theory]
    [InlineData("n/a")]
    [InlineData("75 kW")]
    [InlineData("1e999")]
    public void A_word_among_numbers_is_refused_but_a_number_among_words_is_a_label(string word)
    {
        Assert.StartsWith(
            $"f.yaml, line 7: fleets[0].systems[1].attributes.x: '{word}' is not a number",
            Assert.Throws<InputException>(() => Read(WithValues("30", word, "55"))).Message
        );
        Assert.Equal(3, Read(WithValues("30", word, "X5")).Attributes.Values.Count);
    }

    [Fact]
    public void A_fleet_has_at_most_twenty_attributes_over_all_its_systems()
    {
        string[] entries = [.. Enumerable.Range(0, 21).Select(n => $"{{name: s{n}, attributes: {{a{n}: 1}}}}")];

        Assert.Equal(20, Read(entries[..20]).Attributes.Values.Count);
        Assert.StartsWith(
            "f.yaml, line 26: fleets[0].systems[20].attributes.a20: a fleet's systems can have at most 20",
            Assert.Throws<InputException>(() => Read(entries)).Message
        );
    }

    private static string[] WithValues(params string[] values) =>
        [.. values.Select((value, n) => $"{{name: s{n}, attributes: {{x: {value}}}}}")];

    // The first entry is on line 6.
    private static Fleet Read(params string[] entries)
    {
        string systems = string.Concat(entries.Select(entry => $"  - {entry}\n"));
        string text = $"fleets:\n- name: f\n  components: [a, b]\n  since: 2026-01-01\n  systems:\n{systems}";
        return FleetFile.Parse(text, "f.yaml").Choose(null);
    }
}
