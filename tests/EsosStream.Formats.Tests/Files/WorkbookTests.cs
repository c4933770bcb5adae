using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using EsosStream.Formats.Tables;
using EsosStream.Monitoring;
using static EsosStream.Formats.Tests.Sample;

namespace EsosStream.Formats.Tests.Files;

public class WorkbookTests
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>Day 46082 is 1 March 2026. Style 1 is a date, 2 the format 000, and 3 a time of day.</summary>
    internal static byte[] Log { get; } =
        Workbook(
            ("Read me", "Exported in March", ""),
            (
                "Faults",
                "Pump faults\n\nsystem|component|time|until\n2:7|a|1:46082.34375|1:46083\n|b|2026-03-05|",
                """<mergeCells><mergeCell ref="A4:A5"/></mergeCells>"""
            )
        );

    [Fact]
    public void Date_cells_padded_ids_and_merged_cells_are_read_from_the_sheet_that_has_the_table() =>
        Assert.Equal(
            [
                "007 failed a 2026-03-01T07:15:00",
                "007 repaired a 2026-03-01T23:00:00",
                "007 failed b 2026-03-04T23:00:00",
            ],
            File(Log, Pumps("timeZone: Europe/Berlin, input: {timeFormat: M/d/yyyy}")).Clean
        );

    [Fact]
    public void A_date_cell_and_a_time_cell_are_joined() =>
        Assert.Equal(
            ["x failed a 2026-03-01T08:15:00"],
            File(Workbook(("S", "system|component|date|time\nx|a|1:46082|3:0.34375", "")), Pumps()).Clean
        );

    [Fact]
    public void A_broken_formula_is_not_read_as_an_empty_cell() =>
        Assert.Contains(
            "column 'until': '#REF!' is not a time",
            Assert.Single(
                File(Workbook(("S", "system|component|time|until\nx|a|1:46082|#REF!", "")), Pumps()).Account.Rejections
            ),
            StringComparison.Ordinal
        );

    [Fact]
    public void Several_sheets_of_events_must_be_chosen_from()
    {
        byte[] content = Workbook(
            ("2025", "system|component|time\nx|a|0:1.234", ""),
            ("2026", "system|component|time\ny|d|0:2", "")
        );

        Assert.Contains(
            "--sheet",
            Assert.Throws<InputException>(() => File(content, Pumps())).Message,
            StringComparison.Ordinal
        );
        Loaded loaded = File(content, Pumps(), new() { Sheets = ["2025", "2026"] });
        Assert.Equal(["x failed a 1.234"], loaded.Events);
        Assert.Contains(
            "sheet '2026', row 2, column 'component'",
            Assert.Single(loaded.Account.Rejections),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("@2026-03-01T08:15:00", "07:15")]
    [InlineData("@2026-03-01T08:15:00Z", "08:15")]
    public void An_iso_date_cell_is_local_unless_it_gives_a_zone(string cell, string utc) =>
        Assert.Equal(
            [$"x failed a 2026-03-01T{utc}:00"],
            File(Workbook(("Log", $"system|component|time\nx|a|{cell}", "")), Pumps("timeZone: Europe/Berlin")).Clean
        );

    [Fact]
    public void A_formula_without_a_result_is_refused_only_where_it_is_read()
    {
        Loaded loaded = File(
            Workbook(("Log", "system|component|time|until|cost\nx|a|1:46082||=1+1\ny|a|1:46082|=C3+1|", "")),
            Pumps()
        );
        Assert.Equal(["x failed a 2026-03-01T00:00:00"], loaded.Events);
        Assert.Contains(
            "row 3, column 'until': it is a formula",
            Assert.Single(loaded.Account.Rejections),
            StringComparison.Ordinal
        );
    }

    // Day 46082 could be 3 January, and day 46100, which is 19 March, could not be swapped.
    [Theory]
    [InlineData("46082", true)]
    [InlineData("46100", false)]
    public void Dates_that_a_spreadsheet_may_have_swapped_get_a_warning(string day, bool warns)
    {
        Loaded loaded = File(Workbook(("Log", $"system|component|time\nx|a|1:{day}\nx|b|14/01/2026", "")), Pumps());
        Assert.Equal(warns, loaded.Notes.Contains("swaps day and month", StringComparison.Ordinal));
    }

    [Theory(Timeout = 60_000)]
    [InlineData("""<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>""", 1, "row 1,048,576 and column 16,384")]
    [InlineData("""<row r="2000000000"><c><v>1</v></c></row>""", 1, "may span 50,000,000 cells")]
    [InlineData("""<row r="2000000000"/>""", 1, "no column is named")]
    [InlineData("<row><c><v>1</v></c></row>", 1_400_000, "unpacks to 35 MiB, and may unpack to 32 MiB")]
    public Task A_small_workbook_that_would_take_long_is_refused(string row, int copies, string why) =>
        Task.Run(() =>
        {
            byte[] content = WithSheet(_ =>
                $"""<worksheet xmlns="{Main}"><sheetData>{new StringBuilder().Insert(0, row, copies)}</sheetData></worksheet>"""
            );
            Assert.Contains(
                why,
                Assert.Throws<InputException>(() => File(content, Pumps())).Message,
                StringComparison.Ordinal
            );
        });

    [Fact]
    public void A_workbook_that_claims_billions_of_strings_is_refused()
    {
        byte[] content = WithPart(
            WithPart(Log, "xl/strings.xml", _ =>
                $"""<sst xmlns="{Main}" uniqueCount="2000000000"><si><t>a</t></si></sst>"""
            ),
            "xl/_rels/workbook.xml.rels",
            xml =>
                xml.Replace(
                    "</Rel",
                    $"""<Relationship Id="t" Type="{Relationships}/sharedStrings" Target="strings.xml"/></Rel""",
                    StringComparison.Ordinal
                )
        );
        Assert.Contains(
            "more memory",
            Assert.Throws<InputException>(() => File(content, Pumps())).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Reading_stops_in_the_middle_of_a_sheet_when_its_caller_has_gone()
    {
        using var caller = new CancellationTokenSource();
        string path = Path.GetTempFileName();
        System.IO.File.WriteAllBytes(
            path,
            WithSheet(xml =>
                xml.Replace(
                    "</sheetData>",
                    """<row r="40000"><c r="A40000"><v>1</v></c></row></sheetData>""",
                    StringComparison.Ordinal
                )
            )
        );
        try
        {
            using var workbook = new Workbook(new(path, caller.Token));
            using IEnumerator<Row> rows = workbook.Rows(1).GetEnumerator();
            Assert.True(rows.MoveNext());
            caller.Cancel();
            Assert.Throws<OperationCanceledException>(() => rows.MoveNext());
            Assert.Throws<OperationCanceledException>(() => new Workbook(new(path, caller.Token)));
        }
        finally
        {
            System.IO.File.Delete(path);
        }
    }

    // Damage to the archive's bytes seldom gets past its checks, so this damages the markup inside.
    [Fact(Timeout = 120_000)]
    public Task A_damaged_sheet_is_read_or_refused() =>
        Task.Run(() =>
        {
            string[] splinters =
            [
                "",
                "0",
                "-1",
                "99999",
                "2147483647",
                "1e999",
                "XFD",
                "ZZZZZZZ",
                "A0:B9999999",
                "s",
                "d",
                "b",
                "<row/>",
                "<c/>",
            ];
            var random = new Random(5);
            int read = 0;
            for (int trial = 0; trial < Fuzzing.Trials(300); trial++)
            {
                byte[] content = WithSheet(xml =>
                    Regex.Replace(xml, """(?<=[">])[^<>"= ]+(?=["<])""", value =>
                        random.Next(25) == 0 ? splinters[random.Next(splinters.Length)] : value.Value
                    )
                );
                Exception? thrown = Xunit.Record.Exception(() => File(content, Pumps()));
                Assert.True(thrown is null or InputException, $"Trial {trial}: {thrown}");
                read += thrown is null ? 1 : 0;
            }

            Assert.InRange(read, Fuzzing.Trials(300) / 10, Fuzzing.Trials(300) - 1);
        });

    /// <summary><see cref="Log"/> with other markup for its table, packed tightly.</summary>
    private static byte[] WithSheet(Func<string, string> change) => WithPart(Log, "xl/worksheets/sheet2.xml", change);

    private static byte[] WithPart(byte[] workbook, string name, Func<string, string> change)
    {
        using var content = new MemoryStream();
        content.Write(workbook);
        using (var zip = new ZipArchive(content, ZipArchiveMode.Update, leaveOpen: true))
        {
            string xml = "";
            if (zip.GetEntry(name) is { } part)
            {
                using (var reader = new StreamReader(part.Open()))
                {
                    xml = reader.ReadToEnd();
                }

                part.Delete();
            }

            using var writer = new StreamWriter(zip.CreateEntry(name).Open());
            writer.Write(change(xml));
        }

        return content.ToArray();
    }

    /// <summary>
    /// In the rows, STYLE:VALUE is a number, #NAME an error, @TIME an ISO date, =TEXT a formula without a result,
    /// and anything else is text.
    /// </summary>
    internal static byte[] Workbook(params (string Name, string Rows, string After)[] sheets)
    {
        static string Cell(string text, string at) =>
            text.Length == 0 ? ""
            : text[0] == '#' ? $"""<c r="{at}" t="e"><v>{text}</v></c>"""
            : text[0] == '@' ? $"""<c r="{at}" s="1" t="d"><v>{text[1..]}</v></c>"""
            : text[0] == '=' ? $"""<c r="{at}"><f>{text[1..]}</f><v/></c>"""
            : text is [var style, ':', ..] ? $"""<c r="{at}" s="{style}"><v>{text[2..]}</v></c>"""
            : $"""<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>""";
        static string Row(string cells, int index) =>
            $"""<row r="{index + 1}">{string.Concat(cells.Split('|').Select((text, column) => Cell(text, $"{(char)('A' + column)}{index + 1}")))}</row>""";

        using var content = new MemoryStream();
        using (var zip = new ZipArchive(content, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using Stream part = zip.CreateEntry(name, CompressionLevel.NoCompression).Open();
                part.Write(Encoding.UTF8.GetBytes(xml));
            }

            IEnumerable<string> listed = sheets.Select(
                (sheet, i) => $"""<sheet name="{sheet.Name}" sheetId="{i + 1}" r:id="r{i}"/>"""
            );
            IEnumerable<string> links = sheets
                .Select(
                    (_, i) =>
                        $"""<Relationship Id="r{i}" Type="{Relationships}/worksheet" Target="worksheets/sheet{i + 1}.xml"/>"""
                )
                .Append($"""<Relationship Id="s" Type="{Relationships}/styles" Target="styles.xml"/>""");
            Add(
                "xl/workbook.xml",
                $"""<workbook xmlns="{Main}" xmlns:r="{Relationships}"><sheets>{string.Concat(listed)}</sheets></workbook>"""
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                $"""<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{string.Concat(links)}</Relationships>"""
            );
            Add(
                "xl/styles.xml",
                $"""
                <styleSheet xmlns="{Main}"><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts>
                <cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/><xf numFmtId="20"/></cellXfs></styleSheet>
                """
            );
            foreach ((int i, (_, string rows, string after)) in sheets.Index())
            {
                Add(
                    $"xl/worksheets/sheet{i + 1}.xml",
                    $"""<worksheet xmlns="{Main}"><sheetData>{string.Concat(rows.Split('\n').Select(Row))}</sheetData>{after}</worksheet>"""
                );
            }
        }

        return content.ToArray();
    }
}
