using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Tests.Fleets;

public class DesignTests
{
    [Theory]
    [InlineData(0b0000, 1, 3, 0, false)]
    [InlineData(0b0100, 2, 2, 0, false)]
    [InlineData(0b1001, 3, 1, 0, true)]
    [InlineData(0b1011, 4, 0, 1, false)]
    [InlineData(0b1111, 5, 0, 2, false)]
    public void Three_of_four_out_take_a_system_down(ulong mask, int level, int toGo, int repairs, bool lostRedundancy)
    {
        var design = new Design(["a", "b", "c", "d"], FailsAt: 3);
        var outSet = new ComponentSet(mask);

        Assert.Equal(level, Design.LevelOf(outSet));
        Assert.Equal(toGo, design.FailuresToGo(outSet));
        Assert.Equal(repairs, design.RepairsNeeded(outSet));
        Assert.Equal(repairs > 0, design.IsDown(outSet));
        Assert.Equal(lostRedundancy, design.HasLostRedundancy(outSet));
    }

    [Fact]
    public void A_design_without_redundancy_has_none_to_lose() =>
        Assert.False(new Design(["a", "b"], FailsAt: 1).HasLostRedundancy(ComponentSet.Empty));

    [Fact]
    public void The_widest_design_uses_every_bit()
    {
        var design = new Design([.. Enumerable.Range(0, 64).Select(index => $"c{index}")], FailsAt: 2);

        Assert.Equal(Enumerable.Range(0, 64), design.InSet(ComponentSet.Empty));
        Assert.Equal(Enumerable.Range(1, 62), design.InSet(ComponentSet.Empty.With(63).With(0)));
    }
}
