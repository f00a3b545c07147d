using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class ToolOutputTests
{
    [Theory]
    [InlineData("a-lo-80,a-hi-80", "8.5,15")]
    [InlineData("b_lower,b_upper,b_se", "8.5,15,1")]
    [InlineData("Lo 95,Hi 95,lower_a,a_high", "8.5,15,7,9")]
    [InlineData("a_q0.1,a_p90,b[0.9]", "8.5,15,16")]
    [InlineData("a 10.0%,a-q-90,conf.low,b_ub", "8.5,15,7,16")]
    [InlineData("residual,a_error", "0.5,1")]
    [InlineData("unique_id,store_id,location", "1,2,US")]
    [InlineData("horizon,step,fold,year,hour", "1,1,0,2026,0")]
    [InlineData("Unnamed: 0.1,Unnamed: 0,__index_level_0__", "0,0,7")]
    [InlineData("X.1,X,...1", "1,1,1")]
    [InlineData("unit,created", "MW,2026-01-01 08:00")]
    public void A_column_that_is_no_model_is_left_out_with_a_note(string names, string cells)
    {
        var file = Read($"{names},ds,a,b,y\n{cells},2026-01-02,10,13,11", forecast: Point);

        Assert.Equal("2026-01-02: a=10 b=13 → 11", file.Print());
        file.Reading.HasNote([.. names.Split(',').Select(name => $"'{name}'")]);
    }

    [Theory]
    [InlineData("g,h")]
    [InlineData("scenario_low,scenario_high")]
    [InlineData("ridge,ridge_0.1")]
    [InlineData("hybrid,grid")]
    [InlineData("x,X1")]
    [InlineData("arima,arima_p1")]
    [InlineData("mean,median")]
    public void Models_with_names_like_those_are_experts(string names) =>
        Assert.Equal(names.Split(','), Read($"t,{names},y\n1,1,2,3").Reading.Experts);

    [Fact]
    public void Whole_numbers_are_no_origins_for_dates() =>
        Assert.Equal("2026-01-01: origin=5 → 2", Read("date,origin,y\n2026-01-01,5,2").Print());

    [Fact]
    public void A_name_that_is_given_or_known_is_an_expert_whatever_it_looks_like()
    {
        const string Text = "t,a,a_lower,horizon,y\n1,1,2,3,4";
        var knowing = Target(Point) with { Experts = ["a_lower", "horizon"] };

        Assert.Equal("1: a_lower=2 horizon=3 → 4", Read(Text, Query("experts=a_lower,horizon")).Print());
        Assert.Equal("1: a=1 a_lower=2 horizon=3 → 4", ReadFor(Text, knowing).Print());
    }

    [Theory]
    [InlineData("t,y,a,a-lo-95,a-lo-80,a-hi-80,a-hi-95,naive\n1,11,10,7,8,12,13,9", "a")]
    [InlineData("index,t,NHITS-median,NHITS-lo-80.0,NHITS-hi-80.0,y\n0,1,10,8,12,11", "NHITS")]
    [InlineData("t,trend,yhat_lower,yhat_upper,trend_lower,additive_terms,yhat,y\n1,9,8,12,7,1,10,11", "yhat")]
    [InlineData("t,a,a_p10,a_p50,a_p90,y\n1,9.5,8,10,12,11", "a")]
    [InlineData("t,a[0.05],a[0.10000000149011612],a[0.5],a[0.8999999761581421],y\n1,7,8,10,12,11", "a")]
    [InlineData("item_id,t,mean,0.1,0.2,0.5,0.9,y\nA,1,10.2,8,9,10,12,11", "model")]
    [InlineData("item_id,t,model,mean,0.1,0.5,0.9,y\nA,1,a,10.2,8,10,12,11", "a")]
    [InlineData(".model,t,.mean,80%_lower,80%_upper,actual\na,1,10,8,12,11", "a")]
    [InlineData("t,Point Forecast,Lo 80,Hi 80,Lo 95,Hi 95,y\n1,10,8,12,7,13,11", "model")]
    [InlineData("t,variable,value\n1,y,11\n1,a,10\n1,a-lo-80,8\n1,a-hi-80,12\n1,a-hi-95,13", "a")]
    [InlineData(
        "model,t,quantile_level,predicted,observed\nNA,1,NA,NA,11\na,1,0.1,8,11\na,1,.5,10,11\na,1,0.9,12,11",
        "a"
    )]
    [InlineData(
        "model,t,type,quantile,value,y\na,1,point,NA,9,11\na,1,quantile,0.1,8,\n"
            + "a,1,quantile,0.5,10,11\na,1,quantile,0.9,12,",
        "a"
    )]
    [InlineData("""[{"t": 1, "predictions": {"a": [8, 10, 12], "b": [null, null, null]}, "outcome": 11}]""", "a")]
    public void Quantiles_are_read_as_each_tool_writes_them(string text, string expert) =>
        Assert.Equal($"1: {expert}=8/10/12 → 11", Read(text, forecast: Deciles).Print());

    [Theory]
    [InlineData("t,y,a,a-lo-80,a-hi-80\n1,11,10,8,12")]
    [InlineData("t,model,mean,0.1,0.5,0.9,y\n1,a,10.2,8,10,12,11")]
    [InlineData("model,t,level,value\na,1,0.1,8\na,1,0.3,9\na,1,0.5,10\na,1,0.9,12\nb,1,0.1,8\nb,1,0.5,9\nb,1,0.9,12")]
    public void A_backtest_of_quantiles_takes_the_levels_that_the_models_share(string text) =>
        Assert.Equal(Deciles.Levels, Read(text, forecast: new() { Kind = ForecastKind.Quantiles }).Forecast.Levels);

    [Theory]
    [InlineData(".model,t,Sales,.mean,actual\na,1,\"N(10, 4)\",10,11\nb,1,\"t(N(2, 1))\",13,11")]
    [InlineData("t,y,variable,value\n1,11,a,10\n1,11,b,13")]
    [InlineData("t,variable,value\n1,a,10\n1,b,13\n1,y,11\n1,a-lo-80,8")]
    [InlineData("t,actual,name,value\n1,11,a,10\n1,11,b,13")]
    [InlineData("t,actual,key,value\n1,11,a,10\n1,11,b,13")]
    [InlineData("t,model,mean,0.1,0.9,y\n1,a,10,8,12,11\n1,b,13,9,15,11")]
    [InlineData("model,ds,yhat,yhat_lower,yhat_upper,y\na,1,10,8,12,11\nb,1,13,9,15,11")]
    [InlineData(
        "model_id,t,output_type,output_type_id,value,y\na,1,mean,NA,10,11\na,1,quantile,0.5,9,11\nb,1,mean,,13,11"
    )]
    [InlineData("""[{"t": 1, "a": 10, "b": 13, "c": NaN, "d": "NA", "y": 11}]""")]
    [InlineData("""{"rows": [{"t": [1], "a": [10], "b": ["13"], "y": [11]}]}""")]
    [InlineData(
        "{\"model\": \"a\", \"t\": 1, \"value\": 10}\n{\"y\": 11, \"value\": 13, \"t\": 1, \"model\": \"\\u0062\"}\n"
    )]
    public void Points_are_read_as_each_tool_writes_them(string text) =>
        Assert.Equal("1: a=10 b=13 → 11", Read(text, forecast: Point).Print());

    [Fact]
    public void A_model_with_only_quantiles_gives_a_point_its_median()
    {
        Assert.Equal(
            "1: a_q50=10 b[0.5]=13 → 11",
            Read("t,a_q10,a_q50,a_q90,b[0.1],b[0.5],b[0.9],y\n1,8,10,12,9,13,15,11", forecast: Point).Print()
        );
        IsRefused(() => Read("t,a-lo-80,a-hi-80,y\n1,8,12,11", forecast: Point), "experts=a-lo-80");
    }

    [Fact]
    public void Prophets_forecast_is_one_expert_without_its_terms() =>
        Assert.Equal(
            "2026-01-01: yhat=10.5 → 11",
            Read(
                    ",ds,trend,yhat_lower,yhat_upper,trend_lower,additive_terms,weekly,multiplicative_terms,yhat,y\n"
                        + "0,2026-01-01,9.5,8.5,12.5,9.5,1.5,1.5,0.0,10.5,11"
                )
                .Print()
        );

    [Theory]
    [InlineData("inf")]
    [InlineData("-Inf")]
    [InlineData("1e999")]
    [InlineData("#DIV/0!")]
    [InlineData("#WERT!")]
    [InlineData("#NAME?")]
    [InlineData("Err:502")]
    public void A_failed_calculation_obeys_invalid_predictions(string cell)
    {
        var text = $"t,a,b,y\n1,1,{cell},2";

        Assert.True(double.IsInfinity(ReadFor(text, Skipping()).Steps[0].Predictions.Values[1]));
        IsRefused(() => Read(text), "Row 2, column 3", cell, "skip");
        IsRefused(() => ReadFor($"t,a,y\n1,1,{cell}", Skipping()), "column 3 ('y')");
    }

    [Theory]
    [InlineData("h=1", "1.0", "01", "10")]
    [InlineData("h=2026-01-01", "2026-01-01 00:00:00", "1 Jan 2026", "2026-01-02")]
    [InlineData("h=9007199254740993", "9007199254740993.0", "09007199254740993", "9007199254740992")]
    public void A_filter_takes_every_spelling_of_its_value_and_says_so(
        string filter,
        string one,
        string two,
        string other
    )
    {
        var file = Read($"model,h,t,value,y\na,{one},1,1,5\nb,{two},1,2,5\nc,{other},1,3,5", Query($"where={filter}"));

        Assert.Equal("1: a=1 b=2 → 5", file.Print());
        file.Reading.HasNote($"'{one}'", $"'{two}'", "left out 1 row");
    }

    [Fact]
    public void Nothing_that_may_be_data_is_passed_over_without_a_word()
    {
        const string Hub = "model_id,t,output_type,output_type_id,value,y\na,1,cdf,0.5,0.4,1\n";
        const string Quantiles =
            "a,1,quantile,0.1,1,1\na,1,quantile,0.5,2,1\na,1,quantile,0.9,3,1\na,1,quantile,0.99,4,1";

        IsRefused(() => Read(Hub, forecast: Deciles), "1 row of the output type cdf");
        Read(Hub + Quantiles, forecast: Deciles).Reading.HasNote("cdf", "'0.99'");
        Read("model,t,value,realised\na,1,1,2").Reading.HasNote("outcome=realised");
        Read("t,a,realised\n1,1,2", Query("experts=a")).Reading.HasNote("outcome=realised");
        IsRefused(() => Read("site,t,a,y\nA,1,1,2", Query("where=site=B")), "'site' is 'A'");
    }
}
