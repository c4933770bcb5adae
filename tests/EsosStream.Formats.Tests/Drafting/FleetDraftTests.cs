using EsosStream.Formats.Accounts;
using EsosStream.Formats.Drafting;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Tests.Drafting;

public sealed class FleetDraftTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("esos-test-");

    [Theory]
    [InlineData("Report\n\nStation;Pump;Reason;Stopped;Back\nx;a;Trip;13.02.2025 06:40;13.02.2025 07:45")]
    [InlineData("Ticket,Site,Fan,Date,Start,End\n1,x,a,2025-02-13,0640,0745")]
    [InlineData("Plant|Part|Start date|Start time|End date|End time\nx|a|2/13/2025|6:40 AM|2/13/2025|7:45 AM")]
    [InlineData("machine,comp,seen,gone\nx,a,2025-02-13T06:40Z,2025-02-13T07:45Z")]
    [InlineData("site,motor,ts,downtime\nx,a,1739428800,1:05")]
    [InlineData(
        """{"d":{"log":[{"tags":{"site":"x","pump":"a"},"startsAt":"2025-02-13T06:40Z","endsAt":"2025-02-13T07:45Z"}]}}"""
    )]
    [InlineData(
        """
            {"line":"x","drive":"a","state":"FAULT","t":1739428800000}
            {"line":"x","drive":"a","state":"CLEARED","t":1739432700000}
            """
    )]
    public void The_draft_reads_its_log(string log) =>
        Assert.Equal(
            ["x failed a 2025-02-13T06:40:00", "x repaired a 2025-02-13T07:45:00"],
            Draft(("log", log)).Loaded.Clean
        );

    [Fact]
    public void A_name_that_holds_system_and_component_is_split() =>
        Assert.Equal(
            [
                "north failed P1 2025-02-13T00:00:00",
                "north failed P2 2025-02-14T00:00:00",
                "south failed P1 2025-02-15T00:00:00",
            ],
            Draft(("log", "Asset,When\nnorth/P1,2025-02-13\nnorth/P2,2025-02-14\nsouth/P1,2025-02-15")).Loaded.Clean
        );

    [Fact]
    public void Unlike_files_get_a_mapping_each() =>
        Assert.Equal(
            ["7 failed a 2025-02-13T00:00:00", "7 replaced b 2025-02-14T00:00:00"],
            Draft(
                ("faults.csv", "machine,part,datetime\n7,a,2025-02-13"),
                ("maint.csv", "machine,comp,datetime\n7,b,2025-02-14")
            ).Loaded.Clean
        );

    [Fact]
    public void The_first_failure_lies_after_since_and_the_systems_are_listed()
    {
        FleetLog log = Assert.Single(Draft(("log", "system,component,time\n007,a,2025-02-13")).Loaded.Logs);
        Assert.Equal(new DateTime(2025, 2, 12), log.Fleet.Since?.ToUtc());
        Assert.Equal(["007"], log.Fleet.Systems);
    }

    [Fact]
    public void An_unset_clock_does_not_become_since() =>
        Assert.Null(Draft(("log", "system,component,time\nx,a,1970-01-01T00:02:53Z")).Loaded.Logs[0].Fleet.Since);

    [Fact]
    public void What_nothing_tells_is_said_to_be_a_guess()
    {
        string guesses = string.Join('\n', Draft(("log", "site,pump,code,time\nx,a,E17,01/02/2025")).Draft.Guesses);
        Assert.Contains("timeFormat: day-first: no date shows the order", guesses, StringComparison.Ordinal);
        Assert.Contains("E17: failed: nothing tells", guesses, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("null")]
    [InlineData("a: b # c")]
    [InlineData("*x")]
    [InlineData("[é], {")]
    [InlineData(@"it's \n")]
    public void Names_stay_text_in_the_draft(string name) =>
        Assert.Equal(
            [$"{name}! failed {name}! 2025-02-13T00:00:00"],
            Draft(("log", $"site {name}\tpump\ttime\n{name}!\t{name}!\t2025-02-13")).Loaded.Clean
        );

    [Fact]
    public void A_table_with_a_row_per_system_needs_only_its_components() =>
        Assert.Equal(["1 failed left 5", "1 failed right 8"], Draft(("log", "left,right\n5,8")).Loaded.Clean);

    [Fact]
    public void A_file_without_times_is_refused() =>
        Assert.StartsWith(
            "log: nothing in it looks like a time.",
            Assert.Throws<InputException>(() => Draft(("log", "site,pump\nx,a"))).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_damaged_log_gives_a_draft_that_loads_or_a_refusal()
    {
        string[] logs =
        [
            "Station;Pump;Reason;Date;Start;End;Downtime\nx;a;Trip;13.02.2025;0640;07.45;2d4h\ny;b;Planned;14.02.2025;\";0;PT6H",
            "Asset,When,Until\nn/P1,2025-02-13,9999-12-31\nn/P2,2025-02-14 06:00,07:00\ns/P1,/Date(1739428800000)/,",
            """{"d":{"log":[{"tags":{"site":"x","pump":"a"},"state":"OK","startsAt":"2025-02-13T06:40Z","endsAt":0}]}}""",
        ];
        var random = new Random(14);
        int drafted = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            string log = logs[trial % logs.Length];
            for (int change = random.Next(1, 4); change > 0; change--)
            {
                int at = random.Next(log.Length);
                string put = random.GetString("0123456789-:./\"\\{}[],;\n\t aé\u0001", random.Next(3));
                log = log[..at] + put + log[Math.Min(log.Length, at + random.Next(4))..];
            }

            Exception? thrown = Xunit.Record.Exception(() => Draft(("log", log)));
            drafted += thrown is null ? 1 : 0;
            bool isRefusal =
                thrown is InputException { Message: var message }
                && !message.StartsWith("the draft", StringComparison.Ordinal);
            Assert.True(thrown is null || isRefusal, $"{log}\n{thrown}");
        }

        Assert.InRange(drafted, 200, 599);
    }

    public void Dispose() => folder.Delete(recursive: true);

    private (FleetDraft Draft, Loaded Loaded) Draft(params (string Name, string Content)[] files)
    {
        string[] paths = Array.ConvertAll(files, file => Path.Join(folder.FullName, file.Name));
        foreach ((string path, (_, string content)) in paths.Zip(files))
        {
            File.WriteAllText(path, content);
        }

        var draft = FleetDraft.Of(paths, new());
        (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(
            paths,
            FleetFile.Parse(draft.Text, "the draft"),
            new()
        );
        return (draft, new(logs, account));
    }
}
