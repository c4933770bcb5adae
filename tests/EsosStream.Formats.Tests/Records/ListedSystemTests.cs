using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;

namespace EsosStream.Formats.Tests.Records;

public class ListedSystemTests
{
    private static readonly FleetCatalog Utility = FleetFile.Parse(
        """
        fleets:
          - name: pumps
            components: [a, b, c]
            since: 2026-01-01
            systems: [{name: Mühle, components: [a, b], tags: {a: P-1, b: P-2}}, {name: quay, tags: {c: P-3}}, shared, '7']
            input: {types: {TRIP: failed, '*': removed}}
          - {name: fans, components: [left], since: 2026-01-01, systems: [roof, shared]}
        """,
        "fleets.yaml"
    );

    [Theory]
    [InlineData(""" "system":" MU\u0308HLE ","component":"b" """, "Mühle failed b")]
    [InlineData(""" "system":"Roof","component":"left" """, "roof failed left")]
    [InlineData(""" "system":7.0,"component":"a" """, "7 failed a")]
    [InlineData(""" "system":"p-2","type":"TRIP" """, "Mühle failed b")]
    [InlineData(""" "system":"P-3","type":"Cleaning" """, "quay removed c")]
    [InlineData(""" "system":"quay","component":"P-3","type":"idled" """, "quay idled c")]
    [InlineData(""" "fleet":"pumps","system":"007","component":"a" """, "007 failed a")]
    [InlineData(""" "system":"Mühle","component":"c","retracted":true """, "Mühle failed c")]
    public void A_record_finds_its_fleet_its_system_and_its_component(string fields, string read) =>
        Assert.StartsWith($"{read} 2026-03-01", Assert.Single(Message(fields).Events));

    [Theory]
    [InlineData(
        """ "system":"shared","component":"a" """,
        "fleet: no fleet is named, and several list its system (pumps, fans)"
    )]
    [InlineData(""" "system":"new","component":"a" """, "or list its system under one fleet's 'systems'")]
    [InlineData(""" "system":"Mühle","component":"c" """, "component: the system 'Mühle' has no 'c', only a, b")]
    [InlineData(""" "fleet":"pumps","system":"P-9" """, "system: 'P-9' is no asset tag in the register")]
    [InlineData(""" "system":"quay","component":"P-1" """, "the register has 'P-1' in 'Mühle', not in 'quay'")]
    [InlineData(""" "system":"P-1","type":"stopped" """, "'P-1' is the tag of one component")]
    public void A_record_that_contradicts_the_list_is_rejected(string fields, string reason) =>
        Assert.Contains(reason, Assert.Single(Message(fields).Rejections).Reason);

    [Theory]
    [InlineData("idled", "engaged")]
    [InlineData("engaged", "idled")]
    public void The_end_of_a_turn_is_the_other_event(string type, string ending) =>
        Assert.Equal(
            [$"quay {type} c 2026-03-01T00:00:00", $"quay {ending} c 2026-03-02T00:00:00"],
            Message($""" "system":"P-3","type":"{type}","until":"2026-03-02" """).Events
        );

    [Fact]
    public void Choosing_a_fleet_leaves_out_the_systems_that_another_lists()
    {
        const string Log = "system,component,time\nroof,left,2026-03-01\nquay,a,2026-03-01\nnew,a,2026-03-01\n";

        Assert.Equal(
            ["quay failed a 2026-03-01T00:00:00", "new failed a 2026-03-01T00:00:00"],
            Sample.File(Log, Utility, new() { Fleet = "pumps" }).Clean
        );
    }

    private static (string[] Events, List<Rejection> Rejections) Message(string fields) =>
        Sample.Message($$"""{{{fields}},"time":"2026-03-01"}""", Utility);
}
