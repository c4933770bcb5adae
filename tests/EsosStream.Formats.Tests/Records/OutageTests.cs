using System.Buffers;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Formats.Tests.Records;

/// <summary>Tables of outages of component a, in hours from 0 to 100. The time out is worked by hand.</summary>
public class OutageTests
{
    [Theory]
    [InlineData("failed,10,24|failed,24,48|failed,48,55", 1, 45)]
    [InlineData("failed,10,24|removed,24,30", 1, 20)]
    [InlineData("failed,10,24|failed,24,", 1, 90)]
    [InlineData("failed,10,|removed,30,32", 1, 90)]
    [InlineData("failed,10,50|failed,20,30|failed,40,70", 1, 60)]
    [InlineData("removed,8,12|failed,10,", 0, 92)]
    [InlineData("failed,10,50|failed,20,", 1, 40)]
    [InlineData("failed,10,|failed,10,50", 1, 40)]
    [InlineData("failed,10,30|failed,10,50", 1, 40)]
    [InlineData("failed,10,10", 1, 0)]
    [InlineData("failed,10,50|repaired,20,|failed,30,", 2, 80)]
    [InlineData("failed,10,50|removed,15,60|replaced,20,", 1, 10)]
    public void A_component_is_out_while_any_of_its_outages_is_open(string rows, int failures, double hoursOut) =>
        AssertInAnyOrder(rows, failures, hoursOut);

    [Theory]
    [InlineData("failed,10,50|failed,10,50,true", 0, 0)]
    [InlineData("failed,10,50|failed,10,,true", 0, 0)]
    [InlineData("failed,10,50|repaired,50,,true", 1, 90)]
    [InlineData("failed,10,50|failed,20,50|failed,10,50,true", 1, 30)]
    [InlineData("failed,10,50|failed,10,50,true|failed,10,50,,1", 1, 40)]
    [InlineData("failed,10,50,,2|failed,10,50,true,1", 1, 40)]
    [InlineData("failed,10,50,,2|failed,10,50,true,2", 0, 0)]
    [InlineData("failed,10,50|failed,10,30,,1", 1, 20)]
    [InlineData("failed,10,30|failed,10,,,1", 1, 90)]
    [InlineData("failed,10,50,true,2025-02-03|failed,10,50,,2025-02-03T00:00:01Z", 1, 40)]
    public void The_highest_revision_stands_and_in_a_tie_the_retraction(string rows, int failures, double hoursOut) =>
        AssertInAnyOrder(rows, failures, hoursOut);

    [Fact]
    public void What_is_written_of_an_outage_reads_back_the_same()
    {
        FleetCatalog catalog = Sample.Pumps();
        List<FleetEvent> written = [],
            read = [];
        var reader = new MessageReader(catalog);
        reader.Read(
            """{"system":"x","component":"a","time":"2025-02-03T00:00:00.000001Z","until":"2025-02-04","revision":"2025-03-01"}"""u8,
            new(Sample.Now),
            written,
            []
        );
        var lines = new ArrayBufferWriter<byte>();
        written.ForEach(e => EventWriter.WriteLine(lines, e, mapped: true));
        reader.Read(lines.WrittenSpan, new(Sample.Now), read, []);

        Assert.Equal(2, written.Count);
        Assert.Equal(written, read);
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("input: {fields: {revision: revision}}", 0)]
    public void A_revision_of_another_kind_is_a_fault_only_where_it_is_mapped(string keys, int events) =>
        Assert.Equal(
            events,
            Sample
                .Message("""{"system":"x","component":"a","time":"2025-02-03","revision":"B"}""", Sample.Pumps(keys))
                .Events.Length
        );

    private static void AssertInAnyOrder(string rows, int failures, double hoursOut)
    {
        string[] lines = [.. rows.Split('|').Select(row => $"x,a,{row}")];
        foreach (IEnumerable<string> order in new[] { lines, lines.Reverse(), [.. lines, .. lines] })
        {
            Loaded loaded = Sample.File(
                $"system,component,type,time,until,retracted,revision\nx,,started,0\n{string.Join('\n', order)}",
                Sample.Pumps()
            );
            Assert.Empty(loaded.Account.Rejections);
            FleetHistory history = loaded.Logs[0].ToHistory(new(100));
            TallyTable table = history.Tally(history.Fleet.BaselinesAt(Monitoring.Fleets.BaselineFit.None));
            Assert.Equal(new(failures, 100 - hoursOut), table[0, 0]);
        }
    }
}
