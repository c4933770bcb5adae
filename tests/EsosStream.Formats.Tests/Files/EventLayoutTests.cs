using System.IO.Compression;
using System.Text;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using static EsosStream.Formats.Tests.Sample;

namespace EsosStream.Formats.Tests.Files;

public class EventLayoutTests
{
    private const string Header = "system,component,time\n";

    private static readonly string[] Expected =
    [
        "007 failed a 2026-03-01T08:15:00",
        "007 repaired a 2026-03-14T00:00:00",
    ];

    static EventLayoutTests() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    [Theory]
    [InlineData("system,type,component,time\n007,failed,a,2026-03-01 08:15\n007,repaired,a,2026-03-14")]
    [InlineData(
        "sep=;\rFault list, March;;\rParts;a;b;c\r;;\r Time ;SYSTEM;Component;Type;\r01.03.2026 08:15;007;A ;FAILED;\r;;;;\r14.03.2026;007;a;Repaired;\rTotal;2\r"
    )]
    [InlineData(
        "# system\ttype\tcomponent\ttime\r\n007\t\ta\t3/1/2026 8:15 AM\r\n# a remark, \"quoted\r\n007\trepaired\ta\t3/14/2026\r\nExported by the CMMS\r\n"
    )]
    [InlineData(
        "system|component|time|until|note\n007|a|1/3/2026 8:15|14/3/2026|\"two\nlines | \"\"quoted\"\"\"\nsystem|component|time|until|note\n"
    )]
    [InlineData(
        "\"system\", \"note\", \"component\", \"time\", \"until\"\n\"007\", \"a, b\", \"a\", \"1 Mar 2026 8:15\", \"14 Mar 2026\""
    )]
    [InlineData("note,system,component,time,until\n5\" pipe,007,a,1772352900,1773446400000")]
    [InlineData(
        "system  type      component  time\n007     failed    a          2026-03-01T08:15\n007     repaired  a          2026-03-14\n"
    )]
    [InlineData("Date,Time,System,Type,Component\n01/03/2026,08:15,007,failed,a\n14/03/2026,0:00,007,repaired,a")]
    [InlineData(
        "[\n {\n  \"system\": \"007\", \"component\": \"a\",\n  \"time\": \"01/03/2026 08:15\", \"until\": \"14/03/2026\"\n }\n]"
    )]
    [InlineData(
        "{\n \"items\": [{\"system\": \"007\", \"component\": \"a\", \"time\": \"2026-03-01 08:15\", \"until\": \"2026-03-14\"}],\n \"next\": null\n}"
    )]
    public void Usual_ways_of_saving_a_log_give_the_same_events(string text)
    {
        Assert.Equal(Expected, File(text, Pumps()).Clean);
        Assert.Equal(Expected, File([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)], Pumps()).Clean);
        Assert.Equal(Expected, File(Encoding.BigEndianUnicode.GetBytes(text), Pumps()).Clean);
        Assert.Equal(Expected, File(Gzip([.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(text)]), Pumps()).Clean);
    }

    [Theory]
    [InlineData(1252, "Lüfter")]
    [InlineData(850, "Lüfter")]
    [InlineData(1250, "Łożysko")]
    [InlineData(1251, "Насос")]
    [InlineData(932, "ポンプ")]
    public void A_code_page_is_read_when_it_is_named_and_otherwise_asked_for(int page, string component)
    {
        FleetCatalog catalog = FleetFile.Parse($"fleets: [{{name: p, components: [{component}]}}]", "f");
        byte[] content = Encoding.GetEncoding(page).GetBytes($"{Header}{component}-1,{component.ToUpperInvariant()},5");
        string said = "";

        Assert.Equal(
            [$"{component}-1 failed {component} 5"],
            File(content, catalog, new() { Encoding = $"{page}" }).Clean
        );
        Exception? refusal = Xunit.Record.Exception(() => said = File(content, catalog).Warnings);
        Assert.Matches("line 2: the text is not UTF-8.*--encoding", refusal?.Message ?? said);
    }

    [Fact]
    public void Western_text_needs_no_flag_and_a_stray_byte_leaves_a_file_unicode()
    {
        Assert.Equal(["Größe failed a 5"], File(Encoding.Latin1.GetBytes($"{Header}Größe,a,5"), Pumps()).Clean);
        Assert.Equal(["Größe failed a 5"], File([.. "system,component,time,note\nGröße,a,5,"u8, 0xb0], Pumps()).Clean);
    }

    [Fact]
    public void A_code_page_that_nothing_tells_must_be_named()
    {
        byte[] content = Encoding.GetEncoding(1251).GetBytes($"{Header}Насос,a,5");

        Assert.Contains(
            "line 2: the text is not UTF-8",
            Assert.Throws<InputException>(() => File(content, Pumps())).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(["Насос failed a 5"], File(content, Pumps(), new() { Encoding = "cp1251" }).Clean);
    }

    [Fact]
    public void Accents_match_whether_composed_or_not() =>
        Assert.Equal(
            ["Kühl failed Lüfter 5"],
            File(
                $"{Header}Kühl,Lu\u0308fter,5",
                FleetFile.Parse("fleets: [{name: p, components: [Lüfter]}]", "f")
            ).Clean
        );

    [Theory]
    [InlineData("x;a;0,5\ny;a;1,234", "0.5 1.234")]
    [InlineData("x;a;0,5\ny;a;1.234", "0.5 1234")]
    [InlineData("x;a;0.5\ny;a;1,234", "0.5 1234")]
    [InlineData("x;a;1.234,5\ny;a;2\u00a0000,25", "1234.5 2000.25")]
    [InlineData("x;a;1,234\ny;a;2,345", "1.234 2.345")]
    [InlineData("x;a;2e9\ny;a;1e-10", "2000000000 1E-10")]
    public void Numbers_are_read_by_the_evidence_of_the_whole_file(string rows, string expected) =>
        Assert.Equal(
            expected,
            string.Join(
                ' ',
                File($"system;component;time\n{rows}", Pumps()).Clean.Select(shown => shown.Split(' ')[^1])
            )
        );

    [Theory]
    [InlineData(
        Header + "x,a,01/02/2026\ny,a,03/04/2026",
        "line 2, column 'time': '01/02/2026' is ambiguous",
        "--time-format"
    )]
    [InlineData(Header + "x,a,13/02/2026\ny,a,02/13/2026", "mixes day-first", "line 3")]
    [InlineData(Header + "x,a,26/02/01\ny,a,26/03/14", "year could come first", "yy/MM/dd")]
    [InlineData(Header + "x,a,\"1,234\"\ny,a,987", "decimals or thousands", "--decimal")]
    [InlineData("system;component;time\nx;a;1.234\ny;a;987", "decimals or thousands", "--decimal")]
    [InlineData(Header + "x,a,20260301\ny,a,20260214", "could be dates", "yyyyMMdd")]
    [InlineData(Header + "x,a,2026-03-01\ny,a,12", "line 3: the time is a number", "line 2")]
    [InlineData(
        "system,event,component,time\nx,failed,a,1\nx,repaired,a,2",
        "'event' holds event types",
        "--field 'type=event'"
    )]
    [InlineData("system,component,time,Time\nx,a,1,2", "two columns are named", "line 1")]
    [InlineData(
        "A title\nasset,component,when\nx,a,1",
        "line 2: no column is named 'system', none 'time'",
        "--field system=COLUMN --field time=COLUMN"
    )]
    [InlineData(Header, "there are no events", "log")]
    [InlineData("", "the file is empty", "log")]
    [InlineData("PAR1....", "Parquet", "CSV")]
    public void A_file_that_could_be_misread_is_refused_with_the_cure(string text, string cause, string cure)
    {
        string message = Assert.Throws<InputException>(() => File(text, Pumps())).Message;

        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.Contains(cure, message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("y,a,0,5,note", "line 3: the row has 5 cells")]
    [InlineData("y,a", "line 3: the row ends after 2")]
    [InlineData("y;a;2", "line 3: the row ends after 1")]
    [InlineData("y,a,2,\"open quote", "line 3: a quote is not closed")]
    [InlineData("y,d,2", "line 3, column 'component': unknown component 'd'")]
    [InlineData("y,a,-2", "line 3, column 'time': '-2' is not an elapsed time")]
    [InlineData(",a,2", "line 3, column 'system': the system is missing")]
    public void A_bad_row_is_named_and_costs_no_other(string row, string expected)
    {
        Loaded loaded = File($"system,component,time,note\nx,a,1,\n{row}\n#12,a,3,\nz,a,4,\"fine\"\n", Pumps());

        Assert.Equal(["x failed a 1", "#12 failed a 3", "z failed a 4"], loaded.Events);
        Assert.Contains(expected, Assert.Single(loaded.Account.Rejections), StringComparison.Ordinal);
    }

    [Fact]
    public void Flags_go_before_the_fleet_file()
    {
        var settings = new InputSettings
        {
            Fields = ["system=machineID", "component=comp"],
            Types = ["replaced"],
            TimeZone = "America/Denver",
            TimeFormat = "day-first",
        };

        Loaded loaded = File(
            "at,machineID,comp\n01/02/2026,1,b",
            Pumps("input: {fields: {system: Asset, time: at}, timeFormat: month-first}"),
            settings
        );

        Assert.Equal(["1 replaced b 2026-02-01T07:00:00"], loaded.Clean);
    }

    [Fact]
    public void A_mapped_column_that_is_not_there_does_not_pass_in_silence()
    {
        const string Text = "system,component,time,Ende\nx,a,1,2";

        Assert.Contains(
            "no column 'End'",
            Assert.Throws<InputException>(() => File(Text, Pumps(), new() { Fields = ["until=End"] })).Message,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "no column 'End'",
            File(Text, Pumps("input: {fields: {until: End}}")).Notes,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_date_that_contradicts_the_stated_order_stops_the_file_since_the_others_would_be_misread() =>
        Assert.Contains(
            "line 3, column 'time': '13/02/2026' looks day-first",
            Assert
                .Throws<InputException>(() =>
                    File(Header + "x,a,01/02/2026\ny,a,13/02/2026", Pumps("input: {timeFormat: M/d/yyyy}"))
                )
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Day_numbers_are_not_taken_for_elapsed_time_where_dates_are_expected()
    {
        const string Text = Header + "x,a,46082.25";

        Assert.Contains(
            "--time-format spreadsheet",
            Assert.Throws<InputException>(() => File(Text, Pumps("since: 2026-01-01"))).Message,
            StringComparison.Ordinal
        );
        Assert.Contains("--time-format spreadsheet", File(Text, Pumps()).Notes, StringComparison.Ordinal);
        Assert.Equal(
            ["x failed a 2026-03-01T06:00:00"],
            File(Text, Pumps(), new() { TimeFormat = "spreadsheet" }).Clean
        );
    }

    [Fact]
    public void A_gzip_file_that_was_cut_short_is_refused()
    {
        byte[] whole = Gzip(
            Encoding.UTF8.GetBytes(Header + string.Concat(Enumerable.Range(1, 5000).Select(row => $"s{row},a,{row}\n")))
        );

        Assert.Contains(
            "cut short",
            Assert.Throws<InputException>(() => File(whole[..^500], Pumps())).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("", "\n", "", "line 40000,")]
    [InlineData("[", ",", "]", "line 1, record 40000,")]
    public void Json_larger_than_the_buffer_streams_and_keeps_its_place(
        string open,
        string between,
        string close,
        string place
    )
    {
        IEnumerable<string> records = Enumerable
            .Range(1, 50_000)
            .Select(row =>
                $$"""{"system":"ü{{row % 7}}","component":"{{(row == 40_000 ? "d" : "a")}}","time":{{row}}}"""
            );

        Loaded loaded = File(open + string.Join(between, records) + close, Pumps());

        Assert.Equal(
            (50_000L * 50_001 / 2) - 40_000,
            loaded.Logs[0].Systems.Values.Sum(events => events.Sum(e => e.Time.Ticks))
        );
        Assert.Contains(place, Assert.Single(loaded.Account.Rejections), StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_log_is_one_file_though_it_is_read_in_pieces()
    {
        // Only the last line shows the order of the dates, and the second component.
        string start = string.Concat(
            Enumerable.Repeat(
                $$"""{"system":"x","component":"a","time":"01/02/2026","note":"{{new string('.', 500)}}"}""" + "\r\n",
                5000
            )
        );

        Loaded loaded = File(start + """{"system":"x","component":"b","time":"13/02/2026"}""", null);

        Assert.Equal(5001, loaded.Account.Records - loaded.Account.Rejected);
        Assert.Equal(["x failed a 2026-02-01T00:00:00", "x failed b 2026-02-13T00:00:00"], loaded.Clean);
    }

    private static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }
}
