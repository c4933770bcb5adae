using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using static EsosStream.Formats.Tests.Sample;

namespace EsosStream.Formats.Tests.Files;

public class SystemLayoutTests
{
    [Theory]
    [InlineData("system;x1;c1;x2;c2\np;0,5;a;2;c\nq;1;b;;", "p failed a 0.5|p failed c 2|q failed b 1")]
    [InlineData("c_1,X_1,c_2,X_2\na,1,b,1\nc,3,NA,NA", "1 failed a 1|1 failed b 1|2 failed c 3")]
    [InlineData(
        "Rig,A,B,C,Remark\n-,(h),(h),(h),\n07,3,,1,worn\n08,-,-,-,\nMean,3,,1,",
        "07 failed a 3|07 failed c 1|08 started 0"
    )]
    [InlineData("a,b,c\n3,9+,>5", "1 failed a 3|1 removed c 5|1 stopped 9")]
    [InlineData("system,a,b,c\np,2026-03-01,,", "p failed a 2026-03-01T00:00:00")]
    public void A_row_is_a_system(string text, string expected) =>
        Assert.Equal(expected, string.Join('|', File(text, Pumps()).Clean));

    [Fact]
    public void Falling_times_are_refused_until_they_are_declared_gaps()
    {
        const string Text = "x1,c1,x2,c2\n1,a,2,b\n4,b,0.5,c";

        Assert.Matches("line 3, column 'x2'.*--gaps", Assert.Throws<InputException>(() => File(Text, Pumps())).Message);
        Assert.Equal(
            ["1 failed a 1", "1 failed b 3", "2 failed b 4", "2 failed c 4.5"],
            File(Text, Pumps(), new() { Gaps = true }).Clean
        );
    }

    [Theory]
    [InlineData("q,1,a,oops,b", "column 'x2/c2': 'oops' is not a time")]
    [InlineData("q,,,2,b", "column 'x1/c1'")]
    [InlineData("q,1,a,2,a", "fails twice")]
    [InlineData("p,1,b,2,c", "already has a row")]
    public void A_bad_row_is_left_out_whole(string row, string reason)
    {
        Loaded loaded = File($"system,x1,c1,x2,c2\np,1,a,2,b\n{row}", Pumps());

        Assert.Equal(["p failed a 1", "p failed b 2"], loaded.Events);
        Assert.Contains(reason, Assert.Single(loaded.Account.Rejections), StringComparison.Ordinal);
    }

    [Fact]
    public void A_component_without_a_column_is_not_taken_never_to_fail() =>
        Assert.Contains(
            "has none for c",
            Assert.Throws<InputException>(() => File("system,a,b\np,1,2", Pumps())).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_row_of_data_is_not_taken_for_a_header_of_numbered_components() =>
        Assert.Contains(
            "no column is named",
            Assert
                .Throws<InputException>(() =>
                    File(
                        "rig,part,hours\n1,2,3\n2,1,7",
                        FleetFile.Parse("fleets: [{name: p, components: [1, 2, 3]}]", "f")
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Numbered_systems_of_two_files_stay_apart() =>
        Assert.Equal(
            ["log:1 failed a 1", "log2:1 failed b 2"],
            Sample.Files(["x1,c1\n1,a"u8.ToArray(), "x1,c1\n2,b"u8.ToArray()], Pumps()).Clean
        );

    [Theory]
    [InlineData("system,component,time\nx,p10,1\nx,p2,2\ny,P2,1\ny,p1,3", "log: p1 p2 p10, down at 2")]
    [InlineData("system,component,time\nx,a,1\nx,b,2\ny,c,1", "log: a b c, down at 3")]
    [InlineData("system,component,time,until\nx,a,1,2\nx,b,3,4\ny,c,1,2\ny,a,3,4", "log: a b c, down at 3")]
    [InlineData("x1,c1,x2,c2\n1,1,2,3.0\n1,2,,\n1,3,2,1.0", "log: 1 2 3, down at 2")]
    [InlineData(
        "Life test\nRig\tLeft\tRight\tSpare\n1\t5\t7\t\n2\t6\t4\t\n3\t1\t\t",
        "log: Left Right Spare, down at 3"
    )]
    [InlineData("""{"fleet":"fans","system":"x","component":"a","time":1}""", "fans: a, down at 1")]
    public void Without_a_fleet_file_the_design_is_inferred_and_stated(string text, string expected)
    {
        Loaded loaded = File(text, null);

        Fleet fleet = Assert.Single(loaded.Logs).Fleet;
        Assert.NotEmpty(loaded.Clean);
        Assert.Equal(expected, $"{fleet.Name}: {string.Join(' ', fleet.Components)}, down at {fleet.Design.FailsAt}");
        Assert.Contains(
            $"down with {fleet.Design.FailsAt} of {fleet.Components.Count} out",
            loaded.Notes,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void An_event_log_of_numbers_is_not_taken_for_a_table_of_lifetimes() =>
        Assert.Contains(
            "--field",
            Assert
                .Throws<InputException>(() => File("timestamp,machine,pump\n1772352900,1,2\n1772352999,1,3", null))
                .Message,
            StringComparison.Ordinal
        );
}
