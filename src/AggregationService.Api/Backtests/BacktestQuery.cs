using System.ComponentModel;
using System.Globalization;
using System.Text;
using AggregationService.Api.Json;
using AggregationService.Api.Oracles;
using Microsoft.AspNetCore.Mvc;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Backtests;

/// <summary>What a JSON body would say beside its history, for a body that is a file.</summary>
internal sealed record BacktestQuery
{
    [
        FromQuery(Name = "kind"),
        Description("forecast.kind. Unless given, a file's levels or labels decide, and otherwise it is point.")
    ]
    public string? Kind { get; init; }

    [FromQuery(Name = "loss"), Description("loss.name.")]
    public string? Loss { get; init; }

    [FromQuery(Name = "level"), Description("loss.level: the quantile at which the pinball loss of a point aims.")]
    public double? Level { get; init; }

    [FromQuery(Name = "range"), Description("forecast.range, as low,high. Some algorithms need it.")]
    public string? Range { get; init; }

    [FromQuery(Name = "discount"), Description("The share of the past that is kept before each round.")]
    public double? Discount { get; init; }

    [FromQuery(Name = "algorithms"), Description("The algorithms to rank, separated by commas; all unless given.")]
    public string? Algorithms { get; init; }

    [
        FromQuery(Name = "delay"),
        Description("No outcome is known until this many further rounds are open: 0 unless given.")
    ]
    public int? Delay { get; init; }

    [FromQuery(Name = "unit"), Description("For a panel: month, day, hour, minute, second or step.")]
    public string? Unit { get; init; }

    [FromQuery(Name = "lag"), Description("For a panel: the units after its target at which an outcome is known.")]
    public int? Lag { get; init; }

    [FromQuery(Name = "switches"), Description(OraclesApi.SwitchesDescription)]
    public int? Switches { get; init; }

    [FromQuery(Name = "leaveOneOut"), Description("true to run one configuration without each expert in turn.")]
    public bool? LeaveOneOut { get; init; }

    [
        FromQuery(Name = "options"),
        Description(
            "With a file: any other members of the JSON request, "
                + "as JSON, such as {\"revisions\": {\"policy\": \"first\"}}."
        )
    ]
    public string? Options { get; init; }

    /// <summary>The request that goes with a file.</summary>
    public BacktestRequest ForFile(JsonBody json)
    {
        try
        {
            var request = Options is null ? new() : json.Parse<BacktestRequest>(Encoding.UTF8.GetBytes(Options));
            return request is { Rounds: null, Session: null, Panel: null }
                ? request
                : throw Invalid("The file is the history; leave out rounds, session and panel.");
        }
        catch (RefusalException refusal)
        {
            throw refusal.At("In the parameter options");
        }
    }

    public BacktestRequest AddTo(BacktestRequest request) =>
        request with
        {
            Forecast =
                Kind is null && Range is null
                    ? request.Forecast
                    : (request.Forecast ?? new()) with
                    {
                        Kind = Once(Named<ForecastKind>(Kind, "kind"), request.Forecast?.Kind, "kind"),
                        Range = Once(Range?.Split(',').Select(End).ToArray(), request.Forecast?.Range, "range"),
                    },
            Loss =
                Loss is null && Level is null
                    ? request.Loss
                    : (request.Loss ?? new()) with
                    {
                        Name = Once(Named<LossName>(Loss, "loss"), request.Loss?.Name, "loss"),
                        Level = Once(Level, request.Loss?.Level, "level"),
                    },
            Configurations = Once(
                Algorithms?.Split(',').Select(name => new AggregatorOptions { Algorithm = new(name.Trim()) }).ToArray(),
                request.Configurations,
                "algorithms"
            ),
            Discount = Once(Discount, request.Discount, "discount"),
            Delay = Once(Delay, request.Delay, "delay"),
            Unit = Once(Named<TimeUnit>(Unit, "unit"), request.Unit, "unit"),
            Lag = Once(Lag, request.Lag, "lag"),
            Switches = Once(Switches, request.Switches, "switches"),
            LeaveOneOut = Once(LeaveOneOut, request.LeaveOneOut, "leaveOneOut"),
        };

    private static T Once<T>(T inQuery, T inJson, string name) =>
        inQuery is not null && inJson is not null
            ? throw Invalid($"The parameter {name} says what the JSON says too; give it once.")
            : inQuery ?? inJson;

    private static double End(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var end)
            ? end
            : throw Invalid("range must be two numbers, such as 30000,90000.");

    private static T? Named<T>(string? name, string parameter)
        where T : struct, Enum =>
        name is null
            ? null
            : Enum.GetValues<T>().Cast<T?>().FirstOrDefault(value => value?.Spelled() == name)
                ?? throw Invalid(
                    $"{parameter} is {Quote(name)}; it must be one of {Spelling.List(Enum.GetValues<T>())}."
                );
}
