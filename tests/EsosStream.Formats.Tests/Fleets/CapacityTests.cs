using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Tests.Fleets;

public sealed class CapacityTests
{
    private const string Head = "fleets:\n  - name: chillers\n    components: [p1, p2, p3]\n    since: 2026-01-01\n";
    private const string Loaded = Head + "    capacities: {p1: 100, p2: 100, p3: 200}\n    demand: 200\n";

    [Theory]
    [InlineData(0b000, false, 2, 0)]
    [InlineData(0b001, false, 1, 0)]
    [InlineData(0b011, false, 1, 0)]
    [InlineData(0b100, false, 1, 0)]
    [InlineData(0b101, true, 0, 1)]
    [InlineData(0b111, true, 0, 1)]
    public void A_system_is_down_while_what_is_in_cannot_meet_the_demand(ulong mask, bool down, int toGo, int repairs)
    {
        Design design = Read(Loaded).Design;

        Assert.Equal(3, design.Levels);
        Assert.Equal(
            (down, toGo, repairs),
            (design.IsDown(new(mask)), design.FailuresToGo(new(mask)), design.RepairsNeeded(new(mask)))
        );
    }

    [Fact]
    public void Decimal_capacities_meet_their_own_sum() =>
        Assert.False(
            Read(Head + "    capacities: {p1: 0.1, p2: 0.7, p3: 0.3}\n    demand: 0.8").Design.IsDown(new(0b100))
        );

    [Fact]
    public void A_system_with_a_lower_demand_gives_its_fleet_more_levels()
    {
        Fleet fleet = Read(
            Loaded.Replace("demand: 200", "demand: 400", StringComparison.Ordinal)
                + "    systems: [a, {name: b, demand: 100}]"
        );

        Assert.Equal(3, fleet.Design.Levels);
        Assert.True(fleet.DesignOf("a").IsDown(new(0b001)));
        Assert.False(fleet.DesignOf("b").IsDown(new(0b101)));
    }

    [Theory]
    [InlineData("system,capacities,demand\nmill,50; 50; 300,300")]
    [InlineData("system,capacities,demand\nmill,\"p3: 300, p1: 50, p2: 50\",300")]
    [InlineData("system,component,capacities,demand\nmill,p1,50,300\nmill,p2,50,300\nmill,p3,300,300")]
    public void A_register_gives_its_own(string register)
    {
        DirectoryInfo home = Directory.CreateTempSubdirectory();
        File.WriteAllText(Path.Combine(home.FullName, "register.csv"), register);

        Fleet fleet = FleetFile
            .Parse(Head + "    systems: register.csv", Path.Combine(home.FullName, "fleets.yaml"))
            .Fleets[0];
        home.Delete(recursive: true);

        Assert.Equal(new Load([50, 50, 300], 300), fleet.DesignOf("mill").Load);
    }

    [Theory]
    [InlineData(
        "capacities: {p1: 1, p2: 1, p3: 2}\n    demand: 5",
        "line 6: fleets[0].demand: the demand of 5 is above the whole capacity, 4"
    )]
    [InlineData(
        "capacities: {p1: 1, p2: 1}\n    demand: 1",
        "line 5: fleets[0].capacities.p1: 'capacities' gives none for 'p3'"
    )]
    [InlineData("capacities: {p1: 1, p2: 1, p3: 2}", "line 5: fleets[0].capacities.p1: capacities need a 'demand'")]
    [InlineData(
        "demand: 1\n    failsAt: 2",
        "line 6: fleets[0].failsAt: capacities and demand take the place of failsAt"
    )]
    [InlineData(
        "failsAt: 2\n    systems: [{name: mill, capacities: {p1: 1, p2: 1, p3: 2}, demand: 2}]",
        "line 6: fleets[0].systems[0].demand: this lets the system run with 2 out, so give the fleet failsAt: 3"
    )]
    [InlineData("duty: -1", "line 5: fleets[0].duty: '-1' is not a whole number from 0 to 3")]
    public void What_cannot_be_is_refused_at_its_place(string keys, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => Read($"{Head}    {keys}")).Message,
            StringComparison.Ordinal
        );

    private static Fleet Read(string yaml) => FleetFile.Parse(yaml, "fleets.yaml").Fleets[0];
}
