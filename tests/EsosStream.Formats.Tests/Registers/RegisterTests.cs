using System.Text;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Tests.Files;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Tests.Registers;

public sealed class RegisterTests : IDisposable
{
    private const string Plain = """
        system,components,failsAt,duty,since,consequence,site,kw
        mill,"p1, p2",2,1,2025-04-13,2.5,coast,7.5
        quay,p1 p2 p3,2,,2025-05-02,,inland,1200
        works,,,,,,inland,n/a
        """;

    private const string Read =
        "mill: p1 p2, 2, 1, 2025-04-13, 2.5, kw=7.5 site=coast | quay: p1 p2 p3, 2, 2, 2025-05-02, 1, "
        + "kw=1200 site=inland | "
        + "works: p1 p2 p3 p4, 3, 2, 2024-01-01, 1, site=inland";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("esos-test-");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData(Plain)]
    [InlineData(
        "Asset register\r\nSystem:;all\r\n\r\nSYSTEM;Components;Fails at;Duty;Since;Consequence;site;kw\r\n"
            + " mill ;p1,p2;2;1;13/04/2025;2,5;coast;7,5\r\n;;;;;;;\r\nquay;3;2,0;-;02/05/2025;;inland;1.200\r\nworks;;;;;;Inland;\r\nTotal;;;;;;;1.207,5\r\n"
    )]
    [InlineData(
        "# system\tcomponents\tfails_at\tduty\tsince\tconsequence\tsite\tkw\nmill\t[P1; "
            + "P2]\t2\t1\t13 Apr 2025\t2.5\tcoast\t7.5\n"
            + "quay\tp1+p2+p3\t2\tNULL\t2025-05-02T00:00:00Z\t\tinland\t1,200\nworks\t\t\t\t\t\tinland\nworks\t\t\t\t\t\tinland\nExported by the asset system\n"
    )]
    public void Every_way_of_saving_it_reads_the_same(string text) => Assert.Equal(Read, Show(Load(text)));

    [Theory]
    [InlineData("register")]
    [InlineData("{file: register, attributes: [site]}")]
    public void Columns_of_mtbf_and_mttr_are_priors_and_no_attributes(string systems)
    {
        FleetCatalog catalog = Load(
            "system;MTBF;mttr;site\nmill;10.000;2d;coast\nquay;40.000;7,5;inland\nworks;;;inland\n",
            systems
        );
        Fleet fleet = catalog.Choose(null);

        Assert.Equal((10_000, 48, 7.5), (fleet.Specs["mill"].Mtbf, fleet.Specs["mill"].Mttr, fleet.Specs["quay"].Mttr));

        // The mean of the rates 1/10,000 and 1/40,000.
        Assert.Equal(16_000, fleet.Prior.Mtbf!.Value, 1e-6);
        Assert.DoesNotContain("mt", Show(catalog), StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void A_workbook_reads_the_same_and_its_sheet_can_be_named()
    {
        const string Rows =
            "Register\n\nsystem|components|failsAt|duty|since|consequence|site|kw\nmill|0:2|0:2|0:1|1:45760|0:2.5|coast|0:7.5\n"
            + "quay|p1,p2,p3|0:2||1:45779||inland|0:1200\nworks||||||inland|";
        byte[] two = WorkbookTests.Workbook(("Old", "system\nx", ""), ("Now", Rows, ""));

        Assert.Equal(Read, Show(Load(WorkbookTests.Workbook(("Read me", "Exported in March", ""), ("Now", Rows, "")))));
        Assert.Equal(Read, Show(Load(two, "{file: register, sheet: now}")));
        Assert.Contains(
            "several sheets could be the register (Old, Now)",
            Assert.Throws<InputException>(() => Load(two)).Message
        );
    }

    [Fact]
    public void Rows_of_assets_give_each_system_its_size_and_its_tags()
    {
        FleetCatalog catalog = Load(
            "station,id,site,place\nmill,T7,coast,left\nquay,T2,inland,left\nMILL,T1,,right\n",
            "{file: register, columns: {system: station, tag: id}}"
        );

        Assert.Equal(
            "mill: p1 p2, 2, 2, 2024-01-01, 1, site=coast | quay: p1, 1, 1, 2024-01-01, 1, site=inland",
            Show(catalog)
        );
        Assert.Equal([new("T7", 0, ByRow: true), new("T1", 1, ByRow: true)], catalog.Fleets[0].Specs["mill"].Tags);
        Assert.Contains(catalog.Notes, note =>
            note.EndsWith("differ within a system: place.", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_fleet_takes_only_its_own_rows_and_the_attributes_that_it_names()
    {
        FleetCatalog catalog = Load(
            "fleet,system,site,owner\nPumps,mill,coast,x\nfans,roof,inland,y\n",
            "{file: register, attributes: [site]}"
        );

        Assert.Equal("mill: p1 p2 p3 p4, 3, 2, 2024-01-01, 1, site=coast", Show(catalog));
        Assert.EndsWith("its attributes are site; other fleets have 1 row.", Assert.Single(catalog.Notes));
    }

    [Theory]
    [InlineData("system,duty\nmill,1\nquay,5", ", line 3: duty: '5' is not a whole number from 0 to 4")]
    [InlineData("system,components,Duty\nmill,2,3", ", line 2: Duty: '3' is not a whole number from 0 to 2")]
    [InlineData("system,components\nmill,p1 p9", ", line 2: components: the fleet has no position 'p9'")]
    [InlineData("system,component\nmill,p1\nmill,p9", ", line 3: component: the fleet has no position 'p9'")]
    [InlineData("system,site\nmill,coast\nMill,inland", ", line 3: system: 'mill' has row 2 already")]
    [InlineData("system,site\n,coast", ", line 2: system: the name '' is empty")]
    [InlineData("system,kw\nmill,7,5", ", line 2: the row has 3 cells and the header 2")]
    [InlineData("system,kw\na,1\nb,2\nc,3 kW", ", line 4: kw: '3 kW' is not a number")]
    [InlineData("system,since\nmill,01/02/2025", ", line 2: since: '01/02/2025'")]
    [InlineData("system,tag,duty\nmill,a,1\nmill,b,2", ", line 3: duty: row 2 gives this system another value")]
    [InlineData(
        "system,tag\nx,a\nx,b\nx,c\nx,d\nx,e",
        ", line 6: tag: 'x' has 5 rows, and the fleet only 4 components"
    )]
    [InlineData("system,tag\nx,a\nx,b\ny,A", ", line 4: tag: the tag 'A' is given twice, first in 'x'")]
    [InlineData("system,tag\nx,a\ny,b", ", line 1: tag: a tag stands for one component")]
    [InlineData("system,turns\nx,order", ", line 1: turns: this holds for a whole fleet")]
    [InlineData("system,site,Site\nx,a,b", ", line 1: site: two columns have this name")]
    [InlineData("fleet,system\nfans,x", ", line 1: system: no row below is a system of fleet 'pumps'")]
    [InlineData("station,site\nx,a", ": no column is named 'system'; the columns are station, site")]
    public void A_fault_names_the_register_the_line_and_the_column(string text, string message) =>
        Assert.StartsWith(
            Path.Join(folder.FullName, "register") + message,
            Assert.Throws<InputException>(() => Load(text)).Message
        );

    [Theory]
    [InlineData("system,site\nmill,coast\nquay,inland\n,\nPrinted 02/04/2025 by planner,\nPage 1,", "register")]
    [InlineData("system\nmill\nquay\n\n2 records", "register")]
    [InlineData(
        "system,component,Duty,Consequence\nmill,p1,Duty,High\nmill,p2,Assist,High\nquay,p1,Duty,Low",
        "register"
    )]
    [InlineData("system,tag,Duty\nmill,a,1\nmill,b,2\nquay,c,1", "{file: register, columns: {duty: none}}")]
    [InlineData(
        "system,Status\nmill,Operating\nford,Scrapped\nquay,operating",
        "{file: register, where: {status: operating}}"
    )]
    [InlineData("system,Retired\nmill,\nford,2019-05-31\nquay,", "{file: register, where: {Retired: ''}}")]
    [InlineData("system,Retired\nmill,no\nquay,N", "register")]
    public void An_export_as_it_comes_lists_its_systems_and_no_more(string text, string systems)
    {
        FleetCatalog catalog = Load(text, systems);
        Assert.Equal(["mill", "quay"], catalog.Fleets[0].Systems.Order(StringComparer.Ordinal));
        Assert.Empty(catalog.Warnings);
    }

    [Theory]
    [InlineData("system,site\nmill,coast\nquay,inland\nConfidential,", "line 4: 'Confidential' counts as a system")]
    [InlineData("system,site\nCoast region,\nmill,coast\nquay,inland", "line 2: 'Coast region' counts as a system")]
    [InlineData("system\nmill\nquay\nEnd of report", "line 4: 'End of report' counts as a system")]
    [InlineData(
        "system,Status\nmill,OPERATING\nford,DECOMMISSIONED",
        "line 3: 'ford' counts as running, though its 'Status'"
    )]
    [InlineData("system,Disposal date\nmill,\nford,2019-05-31", "line 3: 'ford' counts as running")]
    [InlineData(
        "fleet,system\npumps,mill\npupms,quay",
        "line 3: the fleet file has no fleet 'pupms' (did you mean 'pumps'?)"
    )]
    public void A_row_that_may_be_no_running_system_of_the_fleet_is_a_warning(string text, string warning) =>
        Assert.Contains(warning, Assert.Single(Load(text).Warnings), StringComparison.Ordinal);

    [Fact]
    public void A_date_that_has_lost_its_format_is_a_day_number() =>
        Assert.Equal(Read, Show(Load(Plain.Replace("2025-04-13", "45760", StringComparison.Ordinal))));

    [Fact]
    public void Damaged_bytes_give_a_register_or_a_message()
    {
        var random = new Random(1);
        int read = 0;
        for (int trial = 0; trial < Fuzzing.Trials(400); trial++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(
                trial % 2 == 0 ? Plain : "system,component,tag,duty\nx,p1,a,1\nx,p2,b,\ny,p1,c,"
            );
            for (int change = random.Next(1, 4); change > 0; change--)
            {
                bytes[random.Next(bytes.Length)] =
                    random.Next(3) == 0 ? (byte)random.Next(256) : ",;\"\n #-0"u8[random.Next(8)];
            }

            Exception? fault = Xunit.Record.Exception(() => Load(bytes));
            Assert.True(fault is null or InputException, $"Trial {trial}: {fault}");
            read += fault is null ? 1 : 0;
        }

        Assert.InRange(read, Fuzzing.Trials(20), Fuzzing.Trials(380));
    }

    private static string Show(FleetCatalog catalog)
    {
        Fleet fleet = catalog.Choose(null);
        string Describe(string system)
        {
            Design design = fleet.DesignOf(system);
            IEnumerable<string> attributes = fleet
                .Attributes.Values.Where(value => value.System == system)
                .Select(value => $"{value.Name}={value.Value}");
            return $"{system}: {string.Join(' ', design.LineUp.Select(one => fleet.Components[one]))}, "
                + $"{design.FailsAt}, {design.Duty}, "
                + $"{fleet.SinceOf(system)!.Value.ToUtc():yyyy-MM-dd}, {fleet.ConsequenceOf(system)}, "
                + $"{string.Join(' ', attributes)}";
        }

        return string.Join(" | ", fleet.Systems.Order(StringComparer.Ordinal).Select(Describe));
    }

    private FleetCatalog Load(string register, string systems = "register") =>
        Load(Encoding.UTF8.GetBytes(register), systems);

    private FleetCatalog Load(byte[] register, string systems = "register")
    {
        File.WriteAllBytes(Path.Join(folder.FullName, "register"), register);
        return FleetFile.Parse(
            $"fleets: [{{name: pumps, components: [p1, p2, p3, p4], failsAt: 3, duty: 2, since: 2024-01-01, systems: {systems}}}]",
            Path.Join(folder.FullName, "fleets.yaml")
        );
    }
}
