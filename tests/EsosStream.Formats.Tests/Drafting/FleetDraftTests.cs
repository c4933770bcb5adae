using System.Globalization;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Drafting;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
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
    [InlineData(",site,pump,from,to\n0,x,a,2025-02-13 06:40,2025-02-13 07:45")]
    [InlineData("site,pump,event,time\nx,a,fault_start,2025-02-13 06:40\nx,a,fault_end,2025-02-13 07:45")]
    [InlineData("site,pump,from,Downtime [min]\nx,a,2025-02-13 06:40,65")]
    [InlineData("site;pump;from;to\nx;a;45701,2777777778;45701,3229166667")]
    [InlineData("site,pump,year,month,day,hour,minute,duration\nx,a,2025,2,13,6,40,PT65M")]
    [InlineData("unit,pump,began,lasted\nx,a,2025-02-13 06:40,3900s")]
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
            Draft(("faults", "Asset,When\nnorth/P1,2025-02-13\nnorth/P2,2025-02-14\nsouth/P1,2025-02-15")).Loaded.Clean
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

    [Theory]
    [InlineData("site,pump,code,time\nx,a,E17,2025-02-01", "E17: <answer>", "What does 'E17' mean?")]
    [InlineData("site,pump,code,time\nx,a,No fault,2025-02-01", "No fault: <answer>", "What does 'No fault' mean?")]
    [InlineData("system,component,time\nx,a,01/02/2025", "timeFormat: <answer>", "day-first, month-first")]
    [InlineData("site,pump,when\nx,a,2025-02-01", "type: <answer>", "What is each record?")]
    [InlineData("site,pump,from,downtime\nx,a,2025-02-01,90", "timeUnit: <answer>", "'downtime'")]
    [InlineData("system,component,time\nx,a,2025-02-01\nx,a,2025-03-01", "assumedDuration: <answer>", "How long")]
    [InlineData("system,component,time\nx,seal,2025-02-01\nx,bearing,2025-03-01", "failsAt: <answer>", "1 if none")]
    [InlineData("tag,time,value\nx_P1_Trip,2025-02-01,0\nx_P1_Trip,2025-02-02,1", "0: <answer>", "'0'")]
    [InlineData("site,errorID,time\nx,error1,2025-02-01", "error1: <answer>", "looks like a warning")]
    public void What_nothing_tells_is_asked_and_the_draft_is_refused_until_then(
        string log,
        string line,
        string question
    )
    {
        FleetDraft draft = Make(_ => null, ("log", log));

        Assert.Contains(line, draft.Text, StringComparison.Ordinal);
        Assert.Contains(question, draft.Questions[0], StringComparison.Ordinal);
        Assert.DoesNotContain(draft.Account.Values, seen => seen.Meaning is "failed" or "removed" or "replaced");
        int number = draft.Text[..draft.Text.IndexOf(line, StringComparison.Ordinal)].Count('\n'.Equals) + 1;
        Assert.StartsWith(
            $"f, line {number}: this question of esos init is still open",
            Assert.Throws<InputException>(() => FleetFile.Parse(draft.Text, "f")).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Each_question_is_put_once_and_its_answer_is_written()
    {
        List<string> asked = [];
        string? Answer(Question question)
        {
            asked.Add(question.Text);
            return Array.Find(["Line", "1", "Europe/Berlin", "month-first", "removed"], question.Accepts);
        }

        FleetDraft draft = Make(
            Answer,
            ("log", "site,Line,code,time\nx,wet,E1,01/02/2025\nx,dry,E1,01/03/2025\ny,wet,E1,01/04/2025")
        );

        Assert.Equal(asked.Distinct(), asked);
        Assert.Empty(draft.Questions);
        Assert.Contains("timeZone: \"Europe/Berlin\"\n", draft.Text, StringComparison.Ordinal);
        Assert.Equal([new("code", "E1", "removed", 3)], draft.Account.Values);
    }

    [Theory]
    [InlineData(
        "Tag,Time,Value,Quality\nx_P1_Fault,2025-02-13 06:00,0,Good\nx_P1_Fault,2025-02-13 06:20,1,Bad\nx_P1_Fault,2025-02-13 06:30,0,Good\nx_P1_Fault,2025-02-13 06:40,1,Good\nx_P1_Amps,2025-02-13 06:40,0.5,Good"
    )]
    [InlineData(
        "Time,x.P1.Trip,x.P1.Amps,x.P1.Warning\n2025-02-13 06:00,0,7.5,1\n2025-02-13 06:20,0,7.1,0\n2025-02-13 06:40,1,0,0"
    )]
    [InlineData(
        "Time,Station,P1 OK,Level\n2025-02-13 06:00,x,true,1.5\n2025-02-13 06:20,x,true,1.2\n2025-02-13 06:40,x,false,1.4"
    )]
    [InlineData("Timestamp,x_P1_State,x_P2_State\n45701.25,RUN,RUN\n45701.2777777778,TRIP,RUN\nTotal,,")]
    [InlineData(
        """
            {"timestamp":1739426400000,"metrics":[{"name":"Water/x/P1/Fault","value":false}]}
            {"timestamp":1739427400000,"metrics":[{"name":"Water/x/P1/Fault","value":false}]}
            {"timestamp":1739428800000,"metrics":[{"name":"Water/x/P1/Fault","value":true}]}
            """
    )]
    [InlineData(
        """
            {"timestamp":{"low":-35354880,"high":404},"fields":{"P1_fault":false,"Quality":"OK"},"station":"x"}
            {"timestamp":{"low":-34354880,"high":404},"fields":{"P1_fault":false,"Quality":"OK"},"station":"x"}
            {"timestamp":{"low":-32954880,"high":404},"fields":{"P1_fault":true,"Quality":"OK"},"station":"x"}
            """
    )]
    public void Samples_get_tags(string log)
    {
        (FleetDraft draft, Loaded loaded) = Draft(("log", log));
        Assert.Empty(draft.Questions);
        Assert.Equal(
            ["x failed P1 2025-02-13T06:40:00"],
            loaded.Clean.Where(e => !e.Contains("repaired", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void Tags_of_measurements_and_warnings_are_read_as_such()
    {
        const string Log =
            "Time,x.P1.Trip,x.P1.Amps,x.P1.Alarm\n2025-02-13,0,7.5,0\n2025-02-14,0,7.1,1\n2025-02-15,1,0,0";
        Assert.Equal(
            ["failed 1", "ignore 2", "repaired 2", "sampled 3", "warning 1"],
            Draft(("log", Log))
                .Loaded.Account.Values.Where(seen =>
                    seen.Of != "tag" || seen.Value.EndsWith("Amps", StringComparison.Ordinal)
                )
                .Select(seen => $"{seen.Meaning} {seen.Count}")
                .Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public void Warning_codes_readings_and_a_register_beside_the_failures_are_each_taken_for_what_they_are()
    {
        IEnumerable<string> days = Enumerable
            .Range(10, 12)
            .SelectMany(day => (string[])[$"2025-02-{day},1,1.{day}", $"2025-02-{day},2,2.{day}"]);
        (FleetDraft draft, Loaded loaded) = Draft(
            ("errors", "datetime,machineID,errorID\n2025-02-11,1,error1\n2025-02-12,2,error2"),
            ("log", "datetime,machineID,failure\n2025-02-13,1,comp1\n2025-02-14,2,comp2"),
            ("means", $"date,machineID,vibration\n{string.Join('\n', days)}"),
            ("machines", "machineID,model\n1,old\n2,new\n3,new")
        );

        Assert.Empty(draft.Questions);
        Assert.Equal(["comp1", "comp2"], loaded.Logs[0].Fleet.Components);
        Assert.Equal(3, loaded.Logs[0].Fleet.Systems.Count);
        Assert.Equal(
            ["1 failed comp1 2025-02-13T00:00:00", "2 failed comp2 2025-02-14T00:00:00"],
            loaded.Clean.Where(e => e.Contains("failed", StringComparison.Ordinal))
        );
        Assert.Contains(new("warning events", 2), loaded.Account.Outcomes);
        Assert.Contains(new("reading events", 24), loaded.Account.Outcomes);
    }

    [Fact]
    public void An_asset_list_gives_a_fleet_for_each_kind_which_begins_today_and_asks_for_an_MTBF()
    {
        const string Assets = """
            Asset No,Station,Type,Make,Install date,Status
            P-1,Mill,Pump,Acme,2011-03-14,Operating
            P-2,Mill,Pump,Acme,2012-03-14,Operating
            P-0,Mill,Pump,Acme,1990-03-14,Scrapped
            P-3,Ford,Pump,Bolt,2015-06-01,Operating
            G-1,Mill,Generator,Bolt,2019-01-20,Operating
            """;

        FleetDraft open = Make(_ => null, ("assets", Assets));
        FleetDraft draft = Make(question => question.Accepts("3y") ? "3y" : null, ("assets", Assets));

        Assert.Equal(2, open.Questions.Count(question => question.Contains("MTBF", StringComparison.Ordinal)));
        Assert.Empty(draft.Logs);
        IReadOnlyList<Fleet> fleets = FleetFile.Parse(draft.Text, "the draft").Fleets;
        Assert.Equal(
            ["Pump 2 2", "Generator 1 1"],
            fleets.Select(f => $"{f.Name} {f.Components.Count} {f.Systems.Count}")
        );
        Assert.Equal("P-2", fleets[0].TagOf("Mill", 1));
        Assert.Equal(3 * 365.25 * 24, fleets[0].Prior?.Mtbf);
        Assert.InRange(fleets[0].SinceOf("Mill")!.Value.ToUtc(), DateTime.UtcNow.AddHours(-25), DateTime.UtcNow);
    }

    [Theory]
    [InlineData("Station;Pumps;Commissioned\nMill;3;14.03.2011\nFord;2;01.06.2015", 3)]
    [InlineData(
        "site,position,in service,last inspection\nMill,A,2011-03-14,2025-01-01\nMill,B,2011-03-14,2025-01-01",
        2
    )]
    [InlineData("tag,location,kW,year built\nP1,Mill,7.5,2011\nP2,Mill,7.5,2012\nP3,Ford,11,2012", 2)]
    [InlineData("machineID,model,age\nMill,old,18\nFord,new,7", 1)]
    public void Asset_lists_of_other_shapes_are_registers_too(string list, int components)
    {
        FleetDraft draft = Make(question => question.Accepts("3y") ? "3y" : null, ("assets", list));

        Assert.Equal(components, FleetFile.Parse(draft.Text, "the draft").Fleets[0].DesignOf("Mill").LineUp.Count);
    }

    [Fact]
    public void Beside_a_log_the_dates_of_an_asset_list_are_no_events() =>
        Assert.Equal(
            ["Bank failed unit-2 2025-02-13T00:00:00"],
            Draft(
                ("faults", "lift,when\nEL8,2025-02-13"),
                ("lifts", "station,id,installed\nBank,EL7,2001-01-20\nBank,EL8,2002-01-20\nOval,EL9,2003-01-20")
            ).Loaded.Clean
        );

    [Fact]
    public void A_register_of_asset_tags_sorts_them_into_systems() =>
        Assert.Equal(
            ["Bank failed unit-2 2025-02-13T00:00:00"],
            Draft(
                ("faults", "lift,when\nEL8,2025-02-13"),
                ("lifts", "station,id\nBank,EL7\nBank,EL8\nOval,EL9")
            ).Loaded.Clean
        );

    [Theory]
    [InlineData("Machine,Cause,From,To", "M{0},{1}", "M0")]
    [InlineData("Line,Station,From,To", "L{0},ST{2}", "L0/ST0")]
    public void Causes_and_the_stations_of_a_line_are_no_redundant_components(
        string header,
        string cells,
        string system
    )
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 120)
            .Select(row =>
                string.Format(
                    CultureInfo.InvariantCulture,
                    cells,
                    row % 3,
                    row % 2 == 0 ? "Electrical" : "Jam",
                    row % 40
                ) + $",{new DateTime(2025, 1, 1).AddDays(row):s},{new DateTime(2025, 1, 1, 2, 0, 0).AddDays(row):s}"
            );
        FleetLog log = Draft(("log", $"{header}\n{string.Join('\n', rows)}")).Loaded.Logs[0];
        Assert.Equal(["unit"], log.Fleet.Components);
        Assert.Contains(system, log.Fleet.Systems);
    }

    [Theory]
    [InlineData("date,volt\n2025-02-13,1.5\n2025-02-14,1.7", "only readings (volt)")]
    [InlineData("topic,name,value,time\nx/a,Fault,0,2025-02-13\nx/b,Fault,1,2025-02-13", "input.split")]
    [InlineData("system,component,time,until\nx,a,2025-02-13,2025-01-01", "rejects 1 of 1 records")]
    public void A_draft_that_would_make_no_sense_is_not_offered(string log, string why) =>
        Assert.Contains(
            why,
            Assert.Throws<InputException>(() => Draft(("log", log))).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Spells_in_service_are_not_offered_as_outages()
    {
        string rows = string.Join(
            '\n',
            Enumerable.Range(10, 12).Select(row => $"s{row},a,2020-01-{row},2024-03-{row}")
        );
        Assert.Contains(
            "out most of the time",
            Assert.Throws<InputException>(() => Draft(("log", $"site,pump,from,to\n{rows}"))).Message,
            StringComparison.Ordinal
        );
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
            Draft(("faults", $"site {name}\tpump\ttime\n{name}!\t{name}!\t2025-02-13")).Loaded.Clean
        );

    [Fact]
    public void A_table_with_a_row_per_system_needs_only_its_components() =>
        Assert.Equal(["1 failed left 5", "1 failed right 8"], Draft(("log", "left,right\n5,8")).Loaded.Clean);

    [Fact]
    public void A_file_without_times_is_refused() =>
        Assert.StartsWith(
            "log: nothing in it looks like a time.",
            Assert.Throws<InputException>(() => Draft(("log", "site,pump\nx,a\nx,a"))).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_damaged_log_gives_a_draft_that_loads_or_a_refusal()
    {
        string[] logs =
        [
            "Station;Pump;Reason;Date;Start;End;Downtime\nx;a;Trip;13.02.2025;0640;07.45;2d4h\ny;b;Planned;14.02.2025;\";0;PT6H",
            "Asset,When,Until\nn/P1,2025-02-13,9999-12-31\nn/P2,2025-02-14 06:00,07:00\ns/P1,/Date(1739428800000)/,",
            "Tag,Time,Value,Quality\nx_P1_Fault,2025-02-13,0,Good\nx_P1_Fault,2025-02-14,0,Good\nx_P2_Fault,2025-02-15,1,Bad",
            "Time;x.P1.Trip;x.P2.Trip;x.P1.Amps\n45701,25;0;0;7,5\n45702;0;1;0",
            """{"d":{"log":[{"tags":{"site":"x","pump":"a"},"state":"OK","startsAt":"2025-02-13T06:40Z","endsAt":0}]}}""",
        ];
        var random = new Random(14);
        int drafted = 0;
        for (int trial = 0; trial < Fuzzing.Trials(400); trial++)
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
                && !message.Contains("the draft, line", StringComparison.Ordinal);
            Assert.True(thrown is null || isRefusal, $"{log}\n{thrown}");
        }

        Assert.InRange(drafted, Fuzzing.Trials(130), Fuzzing.Trials(399));
    }

    public void Dispose() => folder.Delete(recursive: true);

    /// <summary>What has no default gets the first of some usual answers that fits.</summary>
    private (FleetDraft Draft, Loaded Loaded) Draft(params (string Name, string Content)[] files)
    {
        FleetDraft open = Make(_ => null, files);
        string[] usual = ["1", "1h", "hour", "day-first", "d/M/yy H", "removed", "repaired", "failed"];
        FleetDraft draft =
            open.Questions.Count == 0 ? open : Make(question => Array.Find(usual, question.Accepts), files);
        (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(
            draft.Logs,
            FleetFile.Parse(draft.Text, "the draft"),
            new()
        );
        return (open, new(logs, account));
    }

    private FleetDraft Make(Func<Question, string?> ask, params (string Name, string Content)[] files)
    {
        string[] paths = Array.ConvertAll(files, file => Path.Join(folder.FullName, file.Name));
        foreach ((string path, (_, string content)) in paths.Zip(files))
        {
            File.WriteAllText(path, content);
        }

        return FleetDraft.Of(paths, new(), folder.FullName, ask);
    }
}
