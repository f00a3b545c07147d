using System.Text.RegularExpressions;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Steps;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

/// <summary>Takes the parameters out of each refusal's own words, and sends the table again with them.</summary>
public partial class AdviceTests
{
    [Theory]
    [InlineData("t;a;y\n1;1.234;2", 2)]
    [InlineData("t,a,y\n3,1,1\n2,1,1\n1,1,1", 2)]
    [InlineData("date,a,y\n03/01/26,1,1\n02/01/26,1,1\n01/01/26,1,1", 2)]
    [InlineData("date,a,load\n1,1,2", 2, "load")]
    [InlineData("t,a,y,actual\n1,1,2,3", 2)]
    [InlineData("round,date,a,y\nr,2026-01-01,1,2", 2)]
    [InlineData("date,hour,a,y\n2026-01-01,0,1,2\n2026-01-01,1,5,6", 1)]
    [InlineData("unique_id,ds,a,y\nA,1,1,2\nB,1,5,6", 1)]
    [InlineData("model,horizon,t,value,y\na,1,3,1,2\na,2,3,5,2", 1)]
    [InlineData("model,t,quantile,value,y\na,1,0.1,1,2\na,1,0.5,2,2", 1)]
    [InlineData("model,t,units,y\na,1,1,2", 1, "units")]
    [InlineData("model,case,value,y\na,x,1,2", 1, "case")]
    [InlineData("who,t,level,value,y\na,1,0.5,1,2", 1, "who")]
    [InlineData("model,t,value,weight,y\na,1,1,0.4,2\nb,1,1,0.6,2", 1, "weight")]
    [InlineData("ds,cutoff,a,y\n1,0,1,2\n2,,1,2", 1)]
    [InlineData("ds,cutoff,a,y\n02/01/2026,01/01/2026,1,2", 2)]
    public void A_sessions_table_is_read_once_the_advice_is_followed(string text, int choices, string name = null) =>
        Follow(
            query => StepReader.Read(Source([File(text)], Query(query)), Target(Point), default).Steps.Count,
            choices,
            name
        );

    [Theory]
    [InlineData("unique_id,ds,a\nA,2026-03-02,1", 2, "none", "issued")]
    [InlineData("cutoff,ds,a\n01/02/2026,02/02/2026,1", 2)]
    [InlineData("cutoff,when,a\n1,2,1.5", 1, "when")]
    [InlineData("store,cutoff,ds,a\n1,1,2,1\n2,1,2,1", 2)]
    [InlineData("series,colour,cutoff,ds,a\nA,red,1,2,1\nA,blue,1,2,1", 2)]
    [InlineData("cutoff,date,hour,a\n2026-01-01,2026-01-02,0,1\n2026-01-01,2026-01-02,1,1", 2)]
    [InlineData("model_id,origin_date,target,location,target_end_date,value\na,1,flu,01,2,1\na,1,rsv,02,2,1", 2)]
    [InlineData("model_id,origin_date,age_group,target_end_date,value\na,1,0-4,2,1\na,1,5-17,2,1", 2)]
    public void A_panels_table_is_read_once_the_advice_is_followed(
        string text,
        int choices,
        string name = null,
        string only = null
    ) => Follow(query => Sound(Forecasts(text, query)), choices, name, only);

    [Theory]
    [InlineData("series,ds,units,price\nA,1,5,2.5", 1, "units")]
    [InlineData("store,ds,y\n1,1,5\n2,1,6", 2)]
    public void A_table_of_outcomes_is_read_once_the_advice_is_followed(string text, int choices, string name = null) =>
        Follow(query => Sound(Outcomes(text, query)), choices, name);

    private static int Sound(PanelReading file) => file.Table.Problems.Count == 0 ? file.Table.Rows.Count : 0;

    /// <param name="read">Reads the table with a query, and counts its rows.</param>
    /// <param name="choices">How many pieces of advice the refusal gives.</param>
    /// <param name="name">What a user would put for NAME.</param>
    /// <param name="only">The one parameter that suits this table, where the advice leaves that to the user.</param>
    private static void Follow(Func<string, int> read, int choices, string name, string only = null)
    {
        var message = Assert.Throws<RefusalException>(() => read("")).Message;
        var advice = Advice()
            .Matches(message)
            .Select(match => match.Value.Replace(" with ", "&").Replace("NAME", name))
            .ToList();
        advice.RemoveAll(query => query == "dates=mdy" && message.Contains("order=key with"));

        Assert.True(advice.Count == choices, message);
        Assert.All(advice.Where(query => query.StartsWith(only ?? "", StringComparison.Ordinal)), query =>
            Assert.True(read(query) > 0, query)
        );
    }

    [GeneratedRegex(@"\b[a-z]+=(?!@)\S*[^\s.,;]( with [a-z]+=\w+)?")]
    private static partial Regex Advice();
}
